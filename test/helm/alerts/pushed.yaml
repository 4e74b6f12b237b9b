# For promtool test rules: a CronJob that pushes. A value is ten minutes, so `ax5` is an hour.
rule_files: [rules.json]
evaluation_interval: 10m
tests:
  - name: exit code 3 fires at once, outlasts a Pushgateway that forgets it, and ends with a success
    interval: 10m
    input_series:
      - series: canton_auto_topup_last_run_exit_code{job="canton-auto-topup", namespace="canton", instance=""}
        values: 0x5 3x2 stale _x2 0x5
      - series: canton_auto_topup_last_run_timestamp_seconds{job="canton-auto-topup", namespace="canton", instance=""}
        values: 1x5 3600x2 stale _x2 7200x5
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing", alertname!="CantonAutoTopupNoRecentSuccess"})
        eval_time: 50m
        exp_samples: []
      - expr: *firing
        eval_time: 70m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupNeedsPerson"}', value: 1 }
      - expr: *firing
        eval_time: 110m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupNeedsPerson"}', value: 1 }
      - expr: *firing
        eval_time: 120m
        exp_samples: []

  - name: exit code 1 fires at the third run in a row, and a success starts the count again
    interval: 10m
    input_series:
      - series: canton_auto_topup_last_run_exit_code{job="canton-auto-topup", namespace="canton", instance=""}
        values: 1x11 0x5 1x17 0x5
      - series: canton_auto_topup_last_run_timestamp_seconds{job="canton-auto-topup", namespace="canton", instance=""}
        values: 1x5 3600x5 7200x5 10800x5 14400x5 18000x5 21600x5
      - series: canton_auto_topup_last_success_timestamp_seconds{job="canton-auto-topup", namespace="canton", instance=""}
        values: _x12 7200x23 21600x5
    promql_expr_test:
      - expr: *firing
        eval_time: 110m
        exp_samples: []
      - expr: *firing
        eval_time: 230m
        exp_samples: []
      - expr: *firing
        eval_time: 290m
        exp_samples: []
      - expr: *firing
        eval_time: 310m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupRunsUnfinished"}', value: 1 }
      - expr: *firing
        eval_time: 360m
        exp_samples: []
    alert_rule_test:
      - alertname: CantonAutoTopupRunsUnfinished
        eval_time: 310m
        exp_alerts:
          - exp_labels: { severity: warning, job: canton-auto-topup, namespace: canton }
            exp_annotations:
              summary: The last 3 runs of canton-auto-topup have all left work undone. Their logs say why.

  - name: on a daily schedule too it takes three runs, and then goes on until the next
    interval: 10m
    input_series:
      - series: canton_auto_topup_last_run_exit_code{job="canton-auto-topup", namespace="canton", instance=""}
        values: 1x431
      - series: canton_auto_topup_last_run_timestamp_seconds{job="canton-auto-topup", namespace="canton", instance=""}
        values: 1x143 86400x143 172800x143
    promql_expr_test:
      - expr: *firing
        eval_time: 47h
        exp_samples: []
      - expr: *firing
        eval_time: 49h
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupRunsUnfinished"}', value: 1 }
      - expr: *firing
        eval_time: 71h
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupRunsUnfinished"}', value: 1 }

  - name: a price that stays missing fires after three hours, whichever warning says so
    interval: 10m
    input_series:
      - series: canton_auto_topup_warning{job="canton-auto-topup", namespace="canton", party="", code="scan-proxy-down"}
        values: 1x5 stale _x5 1x5 stale
      - series: canton_auto_topup_warning{job="canton-auto-topup", namespace="canton", party="", code="no-price"}
        values: _x18 1x18 stale
    promql_expr_test:
      - expr: *firing
        eval_time: 290m
        exp_samples: []
      - expr: *firing
        eval_time: 310m
        exp_samples:
          - { labels: '{alertname="CantonAutoTopupNoPrice"}', value: 1 }
      - expr: *firing
        eval_time: 400m
        exp_samples: []
