# A repository on Gitea, Forgejo or Codeberg. Every setting is in docs/trackers/gitea.md.

projects:
  - name: widget
    trackers:
      - kind: gitea
        url: https://codeberg.org
        repo: acme/widget
        # For a private repository:
        # token_env: GITEA_TOKEN

    # Gitea has labels alone. Kind/Bug marks a bug without a rule.
    rules:
      severity_labels: ["Priority/*"]

    scopes:
      - name: urgent
        severity: [Critical, High]
