apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: faultcast
spec:
  # The Service's value of this label becomes `job`, by which the rules find the daemon.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      app.kubernetes.io/name: faultcast
  endpoints:
    - port: http
      interval: 1m
      authorization:
        credentials: {name: faultcast, key: access-token}
      relabelings:
        # A pod keeps its name over a restart, but not its address.
        - sourceLabels: [__meta_kubernetes_pod_name]
          targetLabel: instance
