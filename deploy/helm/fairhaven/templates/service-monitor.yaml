{{- if .Values.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "fairhaven.name" . }}
  labels:
    {{- include "fairhaven.labels" . | nindent 4 }}
    {{- with .Values.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "fairhaven.selector" . | nindent 6 }}
  endpoints:
    - port: http
      path: /api/metrics
      authorization:
        credentials: {name: {{ .Values.existingSecret }}, key: FAIRHAVEN_METRICS_TOKEN}
{{- end }}
