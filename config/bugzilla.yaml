# Bugzilla products. Every setting is in docs/trackers/bugzilla.md.

projects:
  - name: widget
    trackers:
      - kind: bugzilla
        url: https://bugs.example.org # the address that buglist.cgi lies under
        product: Widget
        token_env: BUGZILLA_API_KEY # leave out for public bugs
        token_style: parameter # Mozilla's server takes `header`, and Red Hat's `bearer`

  # A server older than 5.0 has no REST API, and is read as CSV, without a token.
  - name: gadget
    trackers:
      - kind: bugzilla
        url: https://old-bugs.example.org/bugzilla
        product: Gadget
        api: csv # needed only where it is not detected
        timezone: Europe/Paris # needed only where the server does not state it
        full_pass_every: 7d # by CSV, a full pass makes a request for each closed bug
