{{- if gt (int .Values.serve.replicas) 1 }}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "fairhaven.name" . }}
  labels:
    {{- include "fairhaven.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "fairhaven.selector" . | nindent 6 }}
      app.kubernetes.io/component: serve
{{- end }}
