apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "fairhaven.name" . }}-worker
  labels:
    {{- include "fairhaven.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.worker.replicas }}
  {{- include "fairhaven.pods" (dict "root" . "command" "worker") | nindent 2 }}
            - {name: FAIRHAVEN_JOB_THREADS, value: {{ quote .Values.worker.jobThreads }}}
