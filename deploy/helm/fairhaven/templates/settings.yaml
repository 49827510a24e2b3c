apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "fairhaven.name" . }}
  labels:
    {{- include "fairhaven.labels" . | nindent 4 }}
data:
  settings.yaml: |
    {{- include "fairhaven.settings" . | nindent 4 }}
