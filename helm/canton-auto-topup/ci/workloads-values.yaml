# Two CronJobs in an Istio mesh, each with its own party, schedule and secret, that push their metrics.
# It needs the Prometheus Operator, for prometheusRule.
image:
  repository: registry.example.com/canton-auto-topup
settings:
  JSON_API_URL: http://participant:7575
  SP_API_URL: http://validator-app:5003/api/validator
  OAUTH_OIDC_CONF_URL: https://login.example.com/.well-known/openid-configuration
  OAUTH_CLIENT_ID: auto-topup
  OAUTH_AUDIENCE: https://canton.network.global
  ENABLE_CREDENTIAL_BILLING_TOPUP: true
  CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: 1000
  CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: 10000
  PUSHGATEWAY_URL: http://pushgateway.monitoring:9091
  # Without the next two, a counterparty that keeps emptying its deposit is paid again at every run.
  # Each workload counts its own daily limit, so these two can lock 80,000 CC a day together.
  TOPUP_COOLDOWN_HOURS: 72
  MAX_AMULET_PER_DAY: 30000
  # Sends no payment that your participant could not rehearse first.
  REQUIRE_REHEARSAL: true
workloads:
  - name: treasury
    parties:
      - acme::1220822b33ad87c148a0a20a5ba7cd5ebcaa68d36a18e7aad165554903f52ca82757
    existingSecret: auto-topup-treasury
    settings:
      CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: 20000
      MAX_AMULET_PER_DAY: 50000
  - name: funds
    parties:
      - funds::122009b1f5c3a7e44d0b8c2a6f1e3d5b7a9c0e2f4a6b8d0c1e3f5a7b9d1c3e5f7a9b
    schedule: '30 6 * * *'
    existingSecret: auto-topup-funds
    settings:
      MAX_RETRY_TOPUP_COUNT: 0
      RUN_TIMEOUT_SECONDS: 3600
cronJob:
  successfulJobsHistoryLimit: 0
podAnnotations:
  sidecar.istio.io/nativeSidecar: 'true'
prometheusRule:
  enabled: true
