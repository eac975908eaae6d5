# A Redmine project. Every setting is in docs/trackers/redmine.md.

projects:
  - name: widget
    trackers:
      - kind: redmine
        url: https://redmine.example.org
        project: widget # as in /projects/widget
        # For private issues: the variable that holds the key from "My account".
        # token_env: REDMINE_KEY

    # Needed only where Redmine's trackers are not called Bug or Defect.
    rules:
      include:
        type: [Bug, Regression]

    scopes:
      - name: urgent
        severity: [Urgent, Immediate] # Redmine's priorities
