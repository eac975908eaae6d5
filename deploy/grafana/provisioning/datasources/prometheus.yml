apiVersion: 1
datasources:
  - name: Prometheus
    uid: prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    jsonData:
      # No shorter than Prometheus's scrape interval, or rates come out empty.
      timeInterval: 1m
