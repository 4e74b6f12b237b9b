# For promtool test rules. rules.json is the PrometheusRule of the deployment example.
rule_files: [rules.json]
evaluation_interval: 5m
tests:
  - name: a healthy installation is quiet, also across a restart, and whatever others report
    interval: 5m
    input_series:
      - series: canton_auto_topup_last_success_timestamp_seconds{job="canton-auto-topup", namespace="canton"}
        values: 0+300x300 stale _x60
      - series: canton_auto_topup_deposit_runway_seconds{job="canton-auto-topup", namespace="canton", name="a"}
        values: 259200x360
      - series: canton_auto_topup_wallet_balance_cc{job="canton-auto-topup", namespace="canton", party="p"}
        values: 1000x360
      - series: canton_auto_topup_contract_result{job="canton-auto-topup", namespace="canton", result="capped"}
        values: 1x360
      - series: canton_auto_topup_wallet_balance_cc{job="canton-auto-topup", namespace="other", party="p"}
        values: 0x360
    promql_expr_test:
      - { expr: ALERTS, eval_time: 29h, exp_samples: [] }

  - name: a success that grows old fires
    interval: 5m
    input_series:
      - series: canton_auto_topup_last_success_timestamp_seconds{job="canton-auto-topup", namespace="canton"}
        values: 0x360
    alert_rule_test:
      - { alertname: CantonAutoTopupNoRecentSuccess, eval_time: 25h, exp_alerts: [] }
      - alertname: CantonAutoTopupNoRecentSuccess
        eval_time: 28h
        exp_alerts: &no-success
          - exp_labels: { severity: critical, job: canton-auto-topup, namespace: canton }
            exp_annotations: { summary: No run of canton-auto-topup has ended with exit code 0 in 26 hours. }

  - name: each trouble fires, and so does never having succeeded
    interval: 5m
    input_series:
      - series: canton_auto_topup_deposit_runway_seconds{job="canton-auto-topup", namespace="canton", name="gold"}
        values: 86400x30
      - series: canton_auto_topup_wallet_balance_cc{job="canton-auto-topup", namespace="canton", party="p"}
        values: 999x30
      - series: canton_auto_topup_contract_result{job="canton-auto-topup", namespace="canton", name="<!channel>", result="blocked"}
        values: 1x30
    alert_rule_test:
      - { alertname: CantonAutoTopupNoRecentSuccess, eval_time: 2h, exp_alerts: *no-success }
      - alertname: CantonAutoTopupShortRunway
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, job: canton-auto-topup, namespace: canton, name: gold }
            exp_annotations: { summary: The deposit of gold lasts 1d 0h 0m 0s. }
      - alertname: CantonAutoTopupLowWallet
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, job: canton-auto-topup, namespace: canton, party: p }
            exp_annotations:
              summary: The wallet of p has less than 1000 CC above its reserve, or too little for its largest top-up. Send it more coin.
      - alertname: CantonAutoTopupContractBlocked
        eval_time: 20m
        exp_alerts:
          - exp_labels:
              {
                severity: critical,
                job: canton-auto-topup,
                namespace: canton,
                name: <!channel>,
                result: blocked,
              }
            exp_annotations:
              summary: The top-up of _!channel_ is blocked until a person acts. The run's log says why.

  - name: a refused contract is an alert, and the short runway of a paused one is none
    interval: 1m
    input_series:
      - series: canton_auto_topup_contract_result{job="canton-auto-topup", namespace="canton", name="dear", result="refused"}
        values: 1x30
      - series: canton_auto_topup_contract_result{job="canton-auto-topup", namespace="canton", name="gold", result="paused"}
        values: 1x30
      - series: canton_auto_topup_deposit_runway_seconds{job="canton-auto-topup", namespace="canton", name="gold"}
        values: 5x30
    alert_rule_test:
      - { alertname: CantonAutoTopupShortRunway, eval_time: 20m, exp_alerts: [] }
      - alertname: CantonAutoTopupContractRefused
        eval_time: 20m
        exp_alerts:
          - exp_labels:
              { severity: critical, job: canton-auto-topup, namespace: canton, name: dear, result: refused }
            exp_annotations:
              summary: A rule refuses the terms of dear, so it gets no coin. Accept them, or pause the contract.

  - name: a short runway is no alert for a contract that a rule skips
    interval: 5m
    input_series:
      - series: canton_auto_topup_deposit_runway_seconds{job="canton-auto-topup", namespace="canton", name="trial", key="1"}
        values: 0x30
      - series: canton_auto_topup_contract_result{job="canton-auto-topup", namespace="canton", name="trial", key="1", result="skipped"}
        values: 1x30
      - series: canton_auto_topup_deposit_runway_seconds{job="canton-auto-topup", namespace="canton", name="trial", key="2"}
        values: 0x30
    alert_rule_test:
      - alertname: CantonAutoTopupShortRunway
        eval_time: 20m
        exp_alerts:
          - exp_labels:
              { severity: warning, job: canton-auto-topup, namespace: canton, name: trial, key: '2' }
            exp_annotations: { summary: The deposit of trial lasts 0s. }

  - name: a lock fires three days before its end, even when no run reports any more, unless a rule skips it
    interval: 5m
    input_series:
      - series: canton_auto_topup_deposit_lock_expiry_timestamp_seconds{job="canton-auto-topup", namespace="canton", name="quiet"}
        values: 262800x30
      - series: canton_auto_topup_deposit_lock_expiry_timestamp_seconds{job="canton-auto-topup", namespace="canton", name="trial"}
        values: 0x30
      - series: canton_auto_topup_contract_result{job="canton-auto-topup", namespace="canton", name="trial", result="skipped"}
        values: 1x30
    alert_rule_test:
      - { alertname: CantonAutoTopupLockEnding, eval_time: 1h, exp_alerts: [] }
      - alertname: CantonAutoTopupLockEnding
        eval_time: 90m
        exp_alerts:
          - exp_labels: { severity: critical, job: canton-auto-topup, namespace: canton, name: quiet }
            exp_annotations:
              { summary: 'The lock of quiet has not been renewed, and has less than 3 days left.' }

  - name: a wallet is low by its coin above the reserve, or by the warning, and fires once for both
    interval: 5m
    input_series:
      - series: canton_auto_topup_wallet_balance_cc{job="canton-auto-topup", namespace="canton", party="at-reserve"}
        values: 10999x9
      - series: canton_auto_topup_wallet_available_cc{job="canton-auto-topup", namespace="canton", party="at-reserve"}
        values: 999x9
      - series: canton_auto_topup_wallet_available_cc{job="canton-auto-topup", namespace="canton", party="warned"}
        values: 5000x9
      - series: canton_auto_topup_warning{job="canton-auto-topup", namespace="canton", party="warned", code="wallet-low"}
        values: 1x4 stale
      - series: canton_auto_topup_wallet_available_cc{job="canton-auto-topup", namespace="canton", party="both"}
        values: 0x9
      - series: canton_auto_topup_warning{job="canton-auto-topup", namespace="canton", party="both", code="wallet-low"}
        values: 1x9
      - series: canton_auto_topup_wallet_available_cc{job="canton-auto-topup", namespace="canton", party="fine"}
        values: 1000x9
      - series: canton_auto_topup_warning{job="canton-auto-topup", namespace="canton", party="fine", code="stale-view"}
        values: 1x9
    promql_expr_test:
      - expr: &low count by (party) (ALERTS{alertstate="firing", alertname="CantonAutoTopupLowWallet"})
        eval_time: 20m
        exp_samples:
          - { labels: '{party="at-reserve"}', value: 1 }
          - { labels: '{party="warned"}', value: 1 }
          - { labels: '{party="both"}', value: 1 }
      - expr: *low
        eval_time: 40m
        exp_samples:
          - { labels: '{party="at-reserve"}', value: 1 }
          - { labels: '{party="both"}', value: 1 }
