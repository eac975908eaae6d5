route:
  receiver: maintainers
  # One message for each project. Alerts about the daemon itself form one more group.
  group_by: [project]
  group_wait: 1m
  group_interval: 15m
  # Reliability changes over days, so a reminder every few hours would say nothing new.
  repeat_interval: 3d

inhibit_rules:
  # Without the daemon its projects' alerts run out, which must not be announced as good news.
  # Remove this if you run shards: one that is down would silence the projects of all.
  - source_matchers: [alertname="FaultcastDown"]
    target_matchers: [project!=""]
  # Both tell of the same outage.
  - source_matchers: [alertname="FaultcastSyncStale"]
    target_matchers: [alertname="FaultcastSyncFailing"]
    equal: [project, tracker]

# Until this receiver has a destination, alerts show only on Alertmanager's own page.
receivers:
  - name: maintainers
    # webhook_configs:
    #   - url: https://chat.example.org/hooks/faultcast
    #     send_resolved: true
