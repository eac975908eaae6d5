global:
  # Keep this well under five minutes, after which Prometheus takes a series for gone.
  scrape_interval: 1m
  evaluation_interval: 1m

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # The rules find the daemon by this name.
  - job_name: faultcast
    static_configs:
      - targets: ["faultcast:10470"]
    # If faultcast's config has `access`:
    # authorization: {credentials_file: faultcast.token}
