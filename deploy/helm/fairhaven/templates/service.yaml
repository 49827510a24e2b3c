apiVersion: v1
kind: Service
metadata:
  name: {{ include "fairhaven.name" . }}
  labels:
    {{- include "fairhaven.labels" . | nindent 4 }}
spec:
  selector:
    {{- include "fairhaven.selector" . | nindent 4 }}
    app.kubernetes.io/component: serve
  ports:
    - {name: http, port: 80, targetPort: http}
