# Headless, because each pod serves different projects and must be reached by its own name.
apiVersion: v1
kind: Service
metadata:
  name: faultcast
  labels:
    app.kubernetes.io/name: faultcast
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: faultcast
  ports:
    - {name: http, port: 10470, targetPort: http}
