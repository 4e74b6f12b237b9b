# For promtool test rules: the Deployment, whose pod is replaced. A value is a minute, and `ax9` is ten of them.
rule_files: [rules.json]
evaluation_interval: 1m
tests:
  - name: exit code 3 fires in 5 minutes, outlasts a restart, and ends with the new pod's first success
    interval: 1m
    input_series:
      - series: canton_auto_topup_last_run_exit_code{job="canton-auto-topup", namespace="canton", pod="old"}
        values: 0x9 3x19 stale
      - series: canton_auto_topup_last_run_timestamp_seconds{job="canton-auto-topup", namespace="canton", pod="old"}
        values: 0x9 600x19 stale
      - series: canton_auto_topup_last_run_exit_code{job="canton-auto-topup", namespace="canton", pod="new"}
        values: _x70 0x9
      - series: canton_auto_topup_last_run_timestamp_seconds{job="canton-auto-topup", namespace="canton", pod="new"}
        values: _x70 4200x9
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing", alertname!="CantonAutoTopupNoRecentSuccess"})
        eval_time: 14m
        exp_samples: []
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupNeedsPerson"}', value: 1 }
      - expr: *firing
        eval_time: 31m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupNeedsPerson"}', value: 1 }
      - expr: *firing
        eval_time: 69m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupNeedsPerson"}', value: 1 }
      - expr: *firing
        eval_time: 70m
        exp_samples: []
    alert_rule_test:
      - alertname: CantonAutoTopupNeedsPerson
        eval_time: 1h
        exp_alerts:
          - exp_labels: { severity: critical, job: canton-auto-topup, namespace: canton }
            exp_annotations:
              summary: The last run of canton-auto-topup ended with exit code 3, so a person must act. The run's log says why.

  - name: runs that end in 1 are counted across restarts
    interval: 1m
    input_series:
      - series: canton_auto_topup_last_run_exit_code{job="canton-auto-topup", namespace="canton", pod="old"}
        values: 0x14 1x19 stale
      - series: canton_auto_topup_last_run_timestamp_seconds{job="canton-auto-topup", namespace="canton", pod="old"}
        values: 1x14 900x14 1800x4 stale
      - series: canton_auto_topup_last_success_timestamp_seconds{job="canton-auto-topup", namespace="canton", pod="old"}
        values: 1x34 stale
      - series: canton_auto_topup_last_run_exit_code{job="canton-auto-topup", namespace="canton", pod="new"}
        values: _x45 1x9 stale
      - series: canton_auto_topup_last_run_timestamp_seconds{job="canton-auto-topup", namespace="canton", pod="new"}
        values: _x45 2700x9 stale
    promql_expr_test:
      - expr: *firing
        eval_time: 44m
        exp_samples: []
      - expr: *firing
        eval_time: 50m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupRunsUnfinished"}', value: 1 }
      - expr: *firing
        eval_time: 70m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupRunsUnfinished"}', value: 1 }

  - name: the alerts on figures go on without a break, from the old pod to the new one's start-up read
    interval: 1m
    input_series:
      - series: canton_auto_topup_deposit_runway_seconds{job="canton-auto-topup", namespace="canton", name="gold", pod="old"}
        values: 60x19 stale
      - series: canton_auto_topup_deposit_runway_seconds{job="canton-auto-topup", namespace="canton", name="gold", pod="new"}
        values: _x25 60x19 stale
      - series: canton_auto_topup_deposit_lock_expiry_timestamp_seconds{job="canton-auto-topup", namespace="canton", name="gold", pod="old"}
        values: 60x19 stale
      - series: canton_auto_topup_deposit_lock_expiry_timestamp_seconds{job="canton-auto-topup", namespace="canton", name="gold", pod="new"}
        values: _x25 60x19 stale
      - series: canton_auto_topup_contract_result{job="canton-auto-topup", namespace="canton", name="gold", result="blocked", pod="old"}
        values: 1x19 stale
      - series: canton_auto_topup_contract_result{job="canton-auto-topup", namespace="canton", name="gold", result="blocked", pod="new"}
        values: _x25 1x19 stale
      - series: canton_auto_topup_wallet_balance_cc{job="canton-auto-topup", namespace="canton", party="p", pod="old"}
        values: 5x19 stale
      - series: canton_auto_topup_wallet_balance_cc{job="canton-auto-topup", namespace="canton", party="p", pod="new"}
        values: _x25 5x19 stale
    promql_expr_test:
      - expr: *firing
        eval_time: 22m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupShortRunway"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupLockEnding"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupContractBlocked"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupLowWallet"}', value: 1 }
      - expr: *firing
        eval_time: 26m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupShortRunway"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupLockEnding"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupContractBlocked"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupLowWallet"}', value: 1 }
      - expr: *firing
        eval_time: 35m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupShortRunway"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupLockEnding"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupContractBlocked"}', value: 1 }
          - { labels: '{alertname="CantonAutoTopupLowWallet"}', value: 1 }
      - expr: *firing
        eval_time: 55m
        exp_samples: []
