# The starter config for Compose and systemd. Every key is in docs/config-reference.md.

# In full, because a relative path would start in this folder, which is read-only.
storage: sqlite:////var/lib/faultcast/faultcast.db

projects:
  # Simulated, so that there is something to see at once. It misses its target on purpose.
  - name: simulated-regressing
    trackers:
      - {kind: simulated, story: regressing, start: 2025-01-01}
    targets:
      mtbf: 2d

  # - name: widget
  #   trackers:
  #     - {kind: github, repo: acme/widget, token_env: GITHUB_TOKEN}
  #   targets:
  #     mtbf: 2d
