image:
  # Where you pushed the image built from deploy/Dockerfile.
  repository: ""
  # Default: the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# Where people reach the hub, such as https://data.example.org.
publicUrl: ""

# A Secret whose keys become variables: FAIRHAVEN_DATABASE_URL, FAIRHAVEN_ADMIN_PASSWORD, FAIRHAVEN_SECRET_KEY,
# the AWS_* keys,
# and FAIRHAVEN_METRICS_TOKEN if Prometheus is to scrape.
existingSecret: ""

stores:
  # Such as s3://fairhaven/blobs and s3://fairhaven/vault.
  blobUrl: ""
  vaultUrl: ""
  # Empty for Amazon's own.
  s3Endpoint: ""
  s3Region: us-east-1
  # The store's query URL. If it holds a password, put it into the Secret as FAIRHAVEN_SPARQL_URL, which wins.
  sparqlUrl: ""

# The ranges that your ingress controller's requests come from.
trustedProxies: []

# Any other setting by its name, such as `site_name: Example Institute`.
settings: {}

serve:
  replicas: 2
  # Server processes in each pod.
  workers: 2
  resources:
    requests: {cpu: "1", memory: 1Gi}
    limits: {memory: 4Gi}

worker:
  replicas: 1
  jobThreads: 8
  resources:
    requests: {cpu: 500m, memory: 512Mi}
    limits: {memory: 4Gi}

# Each pod's room for uploads and bags on their way to S3: twice the largest. It goes with the pod.
scratch:
  # Empty for the node's own disk.
  storageClass: ""
  size: 100Gi

# How long a stopping pod waits for requests and jobs.
drainSeconds: 20

ingress:
  enabled: false
  className: ""
  # For ingress-nginx, whose defaults refuse a body over 1 MB and an answer with over 4 KB of headers. Yours are added.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-buffer-size: 128k
    nginx.ingress.kubernetes.io/proxy-busy-buffers-size: 128k
    nginx.ingress.kubernetes.io/proxy-read-timeout: "600"
  tlsSecret: ""

# Needs the Prometheus Operator.
serviceMonitor:
  enabled: false
  labels: {}

# For every pod, such as to mount the site's model and name it in `settings.vocabulary`.
extraVolumes: []
extraVolumeMounts: []
serviceAccountName: ""
podAnnotations: {}
nodeSelector: {}
tolerations: []
