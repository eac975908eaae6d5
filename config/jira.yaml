# Jira projects. Every setting is in docs/trackers/jira.md.

projects:
  - name: widget
    trackers:
      - kind: jira
        url: https://acme.atlassian.net
        project: WID # as in WID-12
        email: robot@example.org # Cloud wants the account along with its API token
        token_env: JIRA_TOKEN

    scopes:
      - name: urgent
        severity: [Highest, High] # Jira's priorities
      - name: version-3
        release: "3.*" # "Affects versions"

  - name: gadget
    trackers:
      - kind: jira # Data Center is recognised by itself
        url: https://issues.example.org/jira
        project: GAD
        # For a private project: a personal access token, and no email.
        # token_env: JIRA_DC_TOKEN

    # Needed only where the issue types are not called Bug or Defect.
    rules:
      include:
        type: [Bug, Regression]
