# Every pod reads this and takes its share of the projects. It becomes a ConfigMap: no secrets.

# The password comes from the Secret, through PGPASSWORD.
storage: postgresql://faultcast@postgresql/faultcast
access:
  token_env: FAULTCAST_TOKEN
# The default counts the node's cores, whatever the pod was given.
workers: 2

projects:
  - name: simulated-regressing
    trackers:
      - {kind: simulated, story: regressing, start: 2025-01-01}
    targets:
      mtbf: 2d

  # - name: widget
  #   trackers:
  #     - {kind: github, repo: acme/widget, token_env: GITHUB_TOKEN}
