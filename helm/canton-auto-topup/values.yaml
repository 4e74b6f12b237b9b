# False renders nothing. A parent chart can name it in its dependency's condition.
enabled: true

# What a parent chart shares with its subcharts.
global: {}
#   # Replaces the host in image.repository, or goes in front of a name that has none.
#   imageRegistry: mirror.example.com
#   # Added to imagePullSecrets.
#   imagePullSecrets: [mirror-login]

image:
  # Required: where you pushed the image that the Dockerfile builds.
  repository: ''
  # Defaults to the chart's appVersion. A digest wins over a tag.
  tag: ''
  digest: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []
# Replaces the chart's name in names and selectors. Set it before the first install: a selector cannot change.
nameOverride: ''
fullnameOverride: ''

# CronJob, or Deployment for the long-running service.
mode: CronJob
# The parties that pay. Required unless there are workloads.
parties: []
# Five fields. A Deployment also takes six, with seconds first.
schedule: '0 * * * *'
timeZone: Etc/UTC
# Suspends the CronJob, or scales the Deployment to zero.
suspend: false
# Adds --json: each run writes its report to the pod's log as one line of JSON.
jsonReport: false

# The program's settings, by the names in docs/settings.md. Quote an amount with more than 15 digits.
settings: {}
#   JSON_API_URL: http://participant:7575
#   SP_API_URL: http://validator-app:5003/api/validator
#   # Without the next two, nothing bounds what the runs spend together.
#   TOPUP_COOLDOWN_HOURS: 72
#   MAX_AMULET_PER_DAY: 30000
#   REQUIRE_REHEARSAL: true

# A Secret whose keys become variables: OAUTH_CLIENT_SECRET, and ALERT_WEBHOOK_URL, HEARTBEAT_URL and
# HEARTBEAT_FAIL_URL if you use them.
existingSecret: ''
# A Secret whose keys become files in /etc/canton-auto-topup/secret, for the *_FILE settings.
fileSecret: ''

# The list that a rules file holds under "rules".
rules: []

# The PEM certificates of a private CA, from a ConfigMap or a Secret.
privateCa:
  configMap: ''
  secret: ''
  key: ca.crt

# One workload for each entry. An entry needs a name and parties, and may replace mode, schedule, timeZone,
# suspend, existingSecret, fileSecret, rules and resources. Its settings are laid over those above.
workloads: []

cronJob:
  # A Job's own retries would multiply the retry budget, so leave this at 0.
  backoffLimit: 0
  startingDeadlineSeconds: 600
  # activeDeadlineSeconds is RUN_TIMEOUT_SECONDS plus this, for pulling the image and writing the report.
  deadlineMarginSeconds: 120
  successfulJobsHistoryLimit: 3
  failedJobsHistoryLimit: 3

# A volume on which a CronJob remembers its alerts, for settings.ALERT_REPEAT_HOURS. A Deployment needs none.
# While the volume cannot be mounted, no run starts.
alertState:
  # Makes a claim for each CronJob. After an uninstall, Kubernetes keeps it until you delete the pod of helm test.
  enabled: false
  # Empty means the cluster's default.
  storageClass: ''
  # The file is tiny, but many providers have no smaller volume.
  size: 1Gi
  # Uses your claim instead. Each CronJob has its own file there, so several can share a ReadWriteMany claim.
  existingClaim: ''

# A Deployment's /metrics, /healthz and /readyz.
httpPort: 8080

# Enough for the largest read that the program takes; see docs/performance.md.
resources:
  requests:
    cpu: 100m
    memory: 128Mi
  limits:
    memory: 384Mi

# Leaves runAsUser, runAsGroup and fsGroup out of podSecurityContext, so that the platform assigns them.
openShift: false
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile:
    type: RuntimeDefault
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

serviceAccountName: ''
# The program never calls Kubernetes. An injector such as Vault's needs the token to sign in.
automountServiceAccountToken: false
# Arguments for every command, helm test's too, such as [--dotenv, /vault/secrets/topup.env].
extraArgs: []
# Variables as a pod takes them, for every workload. Any setting can come from here, and wins over the other values.
# An empty guard, such as DRY_RUN or a limit, is left out, so that it erases nothing.
# If RUN_TIMEOUT_SECONDS comes by valueFrom, give it in settings too, for the CronJob's deadline.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
# On every object.
labels: {}
annotations: {}
podLabels: {}
podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
topologySpreadConstraints: []
priorityClassName: ''

# Needs the Prometheus Operator, and is for Deployments. A CronJob pushes its metrics instead: set PUSHGATEWAY_URL.
serviceMonitor:
  enabled: false
  interval: 60s
  labels: {}

networkPolicy:
  enabled: false
  # Who may reach a Deployment's port. Empty means nobody.
  ingressFrom: []
  # Rules for the participant, the validator, the identity provider and the monitoring. DNS is allowed.
  egress: []

# Needs the Prometheus Operator.
prometheusRule:
  enabled: false
  labels: {}
  # Must be longer than the time between two runs.
  noSuccessHours: 26
  # How many runs in a row must leave work undone before exit code 1 is an alert.
  unfinishedRuns: 3
  minRunwayDays: 3
  # Must be less than LOCK_RENEWAL_DAYS minus the time between two runs.
  minLockDays: 3
  # Counts only the coin above WALLET_RESERVE_AMULET_BALANCE.
  minWalletCc: 1000

# The Grafana dashboard, as a ConfigMap that Grafana's sidecar picks up. One release in a cluster is enough.
grafanaDashboard:
  enabled: false
  # Replaces the sidecar's usual label, grafana_dashboard: "1".
  labels: {}
  # Such as the one that names a folder.
  annotations: {}
