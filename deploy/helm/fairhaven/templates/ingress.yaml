{{- if .Values.ingress.enabled }}
{{- $url := urlParse .Values.publicUrl }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "fairhaven.name" . }}
  labels:
    {{- include "fairhaven.labels" . | nindent 4 }}
  annotations: {{ toJson .Values.ingress.annotations }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ . }}
  {{- end }}
  {{- with .Values.ingress.tlsSecret }}
  tls:
    - hosts: [{{ $url.hostname }}]
      secretName: {{ . }}
  {{- end }}
  rules:
    - host: {{ $url.hostname }}
      http:
        paths:
          - path: {{ $url.path | default "/" }}
            pathType: Prefix
            backend:
              service:
                name: {{ include "fairhaven.name" . }}
                port: {name: http}
{{- end }}
