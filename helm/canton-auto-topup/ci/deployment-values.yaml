# The service, with rules, a private CA, a secret that rotates, monitoring and a network policy.
# It needs the Prometheus Operator, for serviceMonitor and prometheusRule.
image:
  repository: registry.example.com/canton-auto-topup
mode: Deployment
schedule: '*/15 * * * *'
timeZone: Europe/Zurich
parties:
  - acme::1220822b33ad87c148a0a20a5ba7cd5ebcaa68d36a18e7aad165554903f52ca82757
fileSecret: auto-topup-files
privateCa:
  configMap: company-ca
settings:
  JSON_API_URL: https://participant.example.com
  SP_API_URL: https://validator.example.com/api/validator
  OAUTH_OIDC_CONF_URL: https://login.example.com/.well-known/openid-configuration
  OAUTH_CLIENT_ID: auto-topup
  OAUTH_CLIENT_SECRET_FILE: /etc/canton-auto-topup/secret/client-secret
  OAUTH_AUDIENCE: https://canton.network.global
  ENABLE_CREDENTIAL_BILLING_TOPUP: true
  CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: 1000
  CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: 10000
  ENABLE_COMMERCIAL_AGREEMENT_TOPUP: true
  COMMERCIAL_AGREEMENT_TOPUP_MIN_AMULET_BALANCE: 2000
  COMMERCIAL_AGREEMENT_TOPUP_MAX_AMULET_BALANCE: 15000
  WALLET_RESERVE_AMULET_BALANCE: 5000
  # Without the next two, a counterparty that keeps emptying its deposit is paid again at every run.
  TOPUP_COOLDOWN_HOURS: 72
  MAX_AMULET_PER_DAY: 50000
  # Sends no payment that your participant could not rehearse first.
  REQUIRE_REHEARSAL: true
rules:
  - match: { credentialId: 'trial-*' }
    skip: true
  # Any issuer can choose this credentialId, so a rule that raises the maximum also names the issuer's whole id.
  - match:
      credentialId: kyc-gold
      issuer: bank::12204f7c1d9e2b6a8035c7e1f4a9d2b8e6c0a3f5d7b1e9c4a2f6d8b0e3c5a7f9d1b2
    min: 5000
    max: 20000
serviceMonitor:
  enabled: true
  labels: { release: prometheus }
prometheusRule:
  enabled: true
networkPolicy:
  enabled: true
  ingressFrom:
    - namespaceSelector:
        matchLabels: { kubernetes.io/metadata.name: monitoring }
  egress:
    - ports: [{ port: 443 }]
