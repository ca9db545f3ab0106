image:
  # Where you have pushed the image that the Dockerfile builds.
  repository: grantbook
  # By default, the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

replicaCount: 2

secret:
  # A Secret with the keys `database`, which is PostgreSQL's URL, and `admin-key`. Its files are in /secrets.
  name: grantbook
  # Whether it also has the key `replica`, with the URLs of standbys.
  hasReplica: false

# Further variables, such as GRANTBOOK_PUBLIC_URL or OTEL_EXPORTER_OTLP_ENDPOINT. The shutdown delay and the timeout
# have their own values below.
env: {}

graphiql: false

# The seconds for which a pod still answers after it was told to stop, while traffic turns away from it.
shutdownDelay: 10
# The seconds that a request may take.
timeout: 30
# The seconds that a start may take. The first of a new release finishes its migrations.
startupTimeout: 3600

service:
  type: ClusterIP
  port: 8080

resources:
  requests: { cpu: 250m, memory: 1Gi }
  limits: { memory: 1Gi }

podAnnotations:
  prometheus.io/scrape: "true"
  prometheus.io/port: "9090"
nodeSelector: {}
tolerations: []
affinity: {}
