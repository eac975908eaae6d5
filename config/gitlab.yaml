# A GitLab project. Every setting is in docs/trackers/gitlab.md.

projects:
  - name: widget
    trackers:
      - kind: gitlab
        project: acme/tools/widget # the full path, or the numeric id
        # url: https://gitlab.example.org # unless it is on gitlab.com
        # For confidential issues, and to be told which issues are duplicates:
        # token_env: GITLAB_TOKEN

    # GitLab keeps these in labels, such as severity::1.
    rules:
      severity_labels: ["severity::*"]
      component_labels: ["component::*"]

    scopes:
      - name: severe
        severity: ["1", "2"]
