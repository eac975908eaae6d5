# A component of Google's issue tracker. Experimental: see docs/trackers/android.md.

projects:
  - name: jetpack
    interval: 6h # each sync reads the last day or two again
    trackers:
      - kind: android
        component: 192731 # the number after `componentid:` in a search; children are included
        full_pass_every: 7d

      # Or, in its place, the site's CSV export:
      # - {kind: file, path: issues.csv}

    rules:
      include:
        type: [Bug, Vulnerability] # by default, Bug alone

    scopes:
      - name: severe
        severity: [S0, S1]
