# A Launchpad project. Every setting is in docs/trackers/launchpad.md.

projects:
  - name: widget
    trackers:
      - kind: launchpad
        project: widget # or a package: ubuntu/+source/widget
        # For private bugs: the variable that holds TOKEN:SECRET, and whom they were issued to.
        # token_env: LAUNCHPAD_TOKEN
        # token_consumer: faultcast

    # Duplicates, Invalid and Wishlist are left out without any rule.
    rules:
      exclude:
        resolution: [Opinion, Expired]

    scopes:
      - name: serious
        severity: [Critical, High] # Launchpad's importance
