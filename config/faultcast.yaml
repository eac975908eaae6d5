# Check a config with `faultcast check-config FILE`. Every key is in docs/config-reference.md.

listen: 127.0.0.1:10470
storage: sqlite:///faultcast.db # relative to this file

projects:
  - name: widget
    interval: 15m
    trackers:
      - kind: github
        repo: acme/widget
        token_env: GITHUB_TOKEN # the name of a variable, never the token itself

    # Without rules, the type Bug and the usual bug labels mark a bug.
    rules:
      exclude:
        label: [documentation, "flaky*"]
      severity_labels: ["impact: *"]

    # These apply to the scope `all`.
    targets:
      reports: {horizon: 28d, at_most: 40}

    scopes:
      - name: critical
        severity: [blocker, critical]
        targets:
          mtbf: 7d
          reliability: {horizon: 1d, at_least: 0.9}
      - name: next-release
        release: "3.4.*" # on GitHub, from labels such as "version: 3.4.0"
        targets:
          remaining_faults: {at_most: 10, by: 2027-06-01}
