# Repositories on github.com and on an Enterprise Server. See docs/trackers/github.md.

projects:
  - name: widget
    trackers:
      - kind: github
        repo: acme/widget
        token_env: GITHUB_TOKEN # without a token, GitHub allows 60 requests an hour

    # GitHub has no severity field, so it is read from labels such as "impact: critical".
    rules:
      severity_labels: ["impact: *"]
    scopes:
      - name: critical
        severity: [critical]

  - name: gadget
    trackers:
      - kind: github
        url: https://github.example.org/api/v3 # the API's base, not the site's
        repo: acme/gadget
        token_file: github.token # read again at each sync, so it can be rotated
