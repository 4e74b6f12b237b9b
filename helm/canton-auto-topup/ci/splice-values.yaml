# A CronJob in a Splice validator's namespace, which signs in with the validator's own Secret.
image:
  repository: registry.example.com/canton-auto-topup
parties:
  - acme::1220822b33ad87c148a0a20a5ba7cd5ebcaa68d36a18e7aad165554903f52ca82757
settings:
  JSON_API_URL: http://participant:7575
  SP_API_URL: http://validator-app:5003/api/validator
  ENABLE_CREDENTIAL_BILLING_TOPUP: true
  CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: 1000
  CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: 10000
  # The validator buys its traffic from its own wallet.
  WALLET_RESERVE_AMULET_BALANCE: 5000
  # Without the next two, a counterparty that keeps emptying its deposit is paid again at every run.
  TOPUP_COOLDOWN_HOURS: 72
  MAX_AMULET_PER_DAY: 30000
  # Sends no payment that your participant could not rehearse first.
  REQUIRE_REHEARSAL: true
extraEnv:
  - name: OAUTH_OIDC_CONF_URL
    valueFrom:
      secretKeyRef: { name: splice-app-validator-ledger-api-auth, key: url }
  - name: OAUTH_CLIENT_ID
    valueFrom:
      secretKeyRef: { name: splice-app-validator-ledger-api-auth, key: client-id }
  - name: OAUTH_CLIENT_SECRET
    valueFrom:
      secretKeyRef: { name: splice-app-validator-ledger-api-auth, key: client-secret }
  - name: OAUTH_AUDIENCE
    valueFrom:
      secretKeyRef: { name: splice-app-validator-ledger-api-auth, key: audience }
  - name: OAUTH_SCOPE
    valueFrom:
      secretKeyRef: { name: splice-app-validator-ledger-api-auth, key: scope, optional: true }
