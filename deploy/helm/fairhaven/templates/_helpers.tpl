{{- define "fairhaven.name" -}}
{{- ternary .Release.Name (printf "%s-fairhaven" .Release.Name) (contains "fairhaven" .Release.Name) | trunc 55 | trimSuffix "-" -}}
{{- end }}

{{- define "fairhaven.selector" -}}
app.kubernetes.io/name: fairhaven
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "fairhaven.labels" -}}
{{ include "fairhaven.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "fairhaven.settings" -}}
{{- $stores := .Values.stores -}}
{{- $own := dict "public_url" .Values.publicUrl "blob_url" $stores.blobUrl "vault_url" $stores.vaultUrl "sparql_url" $stores.sparqlUrl -}}
{{- $running := dict "trusted_proxies" .Values.trustedProxies "drain_seconds" .Values.drainSeconds -}}
{{- toYaml (merge $own $running .Values.settings) -}}
{{- end }}

{{/* A Deployment's selector and pod, up to where `serve` and `worker` differ: the end of the container. */}}
{{- define "fairhaven.pods" -}}
{{- $values := .root.Values -}}
selector:
  matchLabels:
    {{- include "fairhaven.selector" .root | nindent 4 }}
    app.kubernetes.io/component: {{ .command }}
template:
  metadata:
    labels:
      {{- include "fairhaven.labels" .root | nindent 6 }}
      app.kubernetes.io/component: {{ .command }}
    annotations:
      checksum/settings: {{ include "fairhaven.settings" .root | sha256sum | quote }}
      {{- with $values.podAnnotations }}
      {{- toYaml . | nindent 6 }}
      {{- end }}
  spec:
    # A Service named fairhaven would set FAIRHAVEN_PORT to tcp://...
    enableServiceLinks: false
    automountServiceAccountToken: false
    terminationGracePeriodSeconds: {{ add (mul 2 $values.drainSeconds) 15 }}
    {{- with $values.serviceAccountName }}
    serviceAccountName: {{ . }}
    {{- end }}
    imagePullSecrets: {{ toJson $values.image.pullSecrets }}
    nodeSelector: {{ toJson $values.nodeSelector }}
    tolerations: {{ toJson $values.tolerations }}
    securityContext:
      runAsNonRoot: true
      runAsUser: 10001
      runAsGroup: 10001
      fsGroup: 10001
      fsGroupChangePolicy: OnRootMismatch
      seccompProfile: {type: RuntimeDefault}
    volumes:
      - name: settings
        configMap:
          name: {{ include "fairhaven.name" .root }}
      - name: data
        {{- if $values.scratch.storageClass }}
        ephemeral:
          volumeClaimTemplate:
            spec:
              accessModes: [ReadWriteOnce]
              storageClassName: {{ $values.scratch.storageClass }}
              resources: {requests: {storage: {{ $values.scratch.size }}}}
        {{- else }}
        emptyDir: {sizeLimit: {{ $values.scratch.size }}}
        {{- end }}
      - name: tmp
        emptyDir: {}
      {{- with $values.extraVolumes }}
      {{- toYaml . | nindent 6 }}
      {{- end }}
    containers:
      - name: {{ .command }}
        image: "{{ $values.image.repository }}:{{ $values.image.tag | default .root.Chart.AppVersion }}"
        imagePullPolicy: {{ $values.image.pullPolicy }}
        args: [{{ .command }}]
        securityContext:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: {drop: [ALL]}
        resources: {{ toJson (get $values .command).resources }}
        volumeMounts:
          - {name: settings, mountPath: /etc/fairhaven, readOnly: true}
          - {name: data, mountPath: /data}
          - {name: tmp, mountPath: /tmp}
          {{- with $values.extraVolumeMounts }}
          {{- toYaml . | nindent 10 }}
          {{- end }}
        envFrom:
          - secretRef:
              name: {{ $values.existingSecret }}
        env:
          - {name: FAIRHAVEN_CONFIG, value: /etc/fairhaven/settings.yaml}
          # Named, so that a Secret without it stops the pod, which would else make an SQLite database.
          - name: FAIRHAVEN_DATABASE_URL
            valueFrom:
              secretKeyRef: {name: {{ $values.existingSecret }}, key: FAIRHAVEN_DATABASE_URL}
          - {name: AWS_REGION, value: {{ quote $values.stores.s3Region }}}
          {{- with $values.stores.s3Endpoint }}
          - {name: AWS_ENDPOINT, value: {{ quote . }}}
          - {name: AWS_ALLOW_HTTP, value: {{ hasPrefix "http://" . | quote }}}
          {{- end }}
{{- end }}
