apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "fairhaven.name" . }}-serve
  labels:
    {{- include "fairhaven.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.serve.replicas }}
  {{- include "fairhaven.pods" (dict "root" . "command" "serve") | nindent 2 }}
            - {name: FAIRHAVEN_WORKERS, value: {{ quote .Values.serve.workers }}}
            - {name: FAIRHAVEN_JOB_THREADS, value: "0"}
            # Named, or a random password would be written to the log.
            - name: FAIRHAVEN_ADMIN_PASSWORD
              valueFrom:
                secretKeyRef: {name: {{ .Values.existingSecret }}, key: FAIRHAVEN_ADMIN_PASSWORD}
          ports:
            - {name: http, containerPort: 8080}
          # Migrations run before the port opens, and may take an hour.
          startupProbe:
            httpGet: {path: /api/health/live, port: http}
            periodSeconds: 2
            failureThreshold: 1800
          livenessProbe:
            httpGet: {path: /api/health/live, port: http}
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /api/health/ready, port: http}
            timeoutSeconds: 10
          # Requests still come until every proxy has heard that the pod is going.
          lifecycle:
            preStop:
              sleep: {seconds: 5}
