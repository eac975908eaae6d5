# BusyBox's own Bugzilla. See docs/trackers/busybox.md.

projects:
  - name: busybox
    interval: 6h # the server is slow, and reports are few
    trackers:
      - kind: busybox
        full_pass_every: 7d
        # url: https://mirror.example.org/bugzilla # a mirror, if the server is out of reach

      # Or, in its place, a saved export:
      # - {kind: file, path: busybox.csv}
