# One hourly CronJob for one party. Choose your own amounts: docs/limits.md explains them.
image:
  repository: registry.example.com/canton-auto-topup
parties:
  - acme::1220822b33ad87c148a0a20a5ba7cd5ebcaa68d36a18e7aad165554903f52ca82757
existingSecret: auto-topup
settings:
  JSON_API_URL: http://participant:7575
  SP_API_URL: http://validator-app:5003/api/validator
  OAUTH_OIDC_CONF_URL: https://login.example.com/.well-known/openid-configuration
  OAUTH_CLIENT_ID: auto-topup
  OAUTH_AUDIENCE: https://canton.network.global
  ENABLE_CREDENTIAL_BILLING_TOPUP: true
  CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: 1000
  CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: 10000
  # Without the next two, a counterparty that keeps emptying its deposit is paid again at every run.
  TOPUP_COOLDOWN_HOURS: 72
  MAX_AMULET_PER_DAY: 30000
  # Sends no payment that your participant could not rehearse first.
  REQUIRE_REHEARSAL: true
