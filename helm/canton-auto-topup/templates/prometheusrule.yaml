{{- if and (include "topup.enabled" .) .Values.prometheusRule.enabled }}
{{- $limits := .Values.prometheusRule }}
{{- $window := mulf $limits.noSuccessHours 3600 | int64 }}
{{- /* An upgrade with --reuse-values brings no new defaults. */}}
{{- $lockDays := dig "minLockDays" 3 $limits }}
{{- $runs := dig "unfinishedRuns" 3 $limits | int64 }}
{{- $leastCoin := include "topup.text" $limits.minWalletCc }}
{{- $runsWindow := mul $runs $window }}
{{- /* Someone else chooses a contract's name, and a chat would read <!channel> in it as a mention. */}}
{{- $contract := `{{ $labels.name | reReplaceAll "[<>@]" "_" }}` }}
{{- /* A new pod has new labels, and a short pause before its first figures. Neither may end an alert. */}}
{{- $byContract := "(job, namespace, party, kind, name, key)" }}
{{- $restart := "[10m]" }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "topup.metadata" (dict "root" $ "labels" $limits.labels) | nindent 2 }}
spec:
  groups:
    {{- range include "topup.workloads" . | fromJsonArray }}
    {{- $own := printf "job=%q, namespace=%q" .fullname $.Release.Namespace }}
    {{- $lastRun := printf "canton_auto_topup_last_run_timestamp_seconds{%s}" $own }}
    {{- $lastSuccess := printf "canton_auto_topup_last_success_timestamp_seconds{%s}" $own }}
    {{- /* After a restart there is no exit code until the next run, so it comes from the pod that ran last. */}}
    {{- $exitCode := printf "max by (job, namespace) (last_over_time(canton_auto_topup_last_run_exit_code{%s}[%ds]) and topk(1, last_over_time(%s[%ds])))" $own $window $lastRun $window }}
    {{- /* A paused deposit is meant to run low, but its lock must still be renewed. */}}
    {{- $notLeftToRunLow := printf `unless on %s last_over_time(canton_auto_topup_contract_result{%s, result=~"skipped|paused"}%s)` $byContract $own $restart }}
    {{- $notSkipped := printf `unless on %s last_over_time(canton_auto_topup_contract_result{%s, result="skipped"}%s)` $byContract $own $restart }}
    - name: {{ quote .fullname }}
      rules:
        - alert: CantonAutoTopupNeedsPerson
          expr: {{ $exitCode }} == 3
          for: 5m
          labels:
            severity: critical
          annotations:
            summary: The last run of {{ .fullname }} ended with exit code 3, so a person must act. The run's log says why.
        # A CronJob has no counter, so this counts the runs' end times since the last success.
        - alert: CantonAutoTopupRunsUnfinished
          expr: >-
            {{ $exitCode }} == 1
            and on () changes(
              (max({{ $lastRun }}) > scalar(max(max_over_time({{ $lastSuccess }}[{{ $runsWindow }}s] @ end())) or vector(0)))[{{ $runsWindow }}s:5m]
            ) >= {{ sub $runs 1 }}
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: The last {{ $runs }} runs of {{ .fullname }} have all left work undone. Their logs say why.
        # Looks back over the window, so that it survives a restart and also fires when nothing reports at all.
        - alert: CantonAutoTopupNoRecentSuccess
          expr: absent(max_over_time({{ $lastSuccess }}[{{ $window }}s]) > time() - {{ $window }})
          for: 90m
          labels:
            severity: critical
            job: {{ quote .fullname }}
            namespace: {{ quote $.Release.Namespace }}
          annotations:
            summary: No run of {{ .fullname }} has ended with exit code 0 in {{ include "topup.text" $limits.noSuccessHours }} hours.
        - alert: CantonAutoTopupShortRunway
          expr: >-
            max by {{ $byContract }} (last_over_time(canton_auto_topup_deposit_runway_seconds{ {{- $own -}} }{{ $restart }}))
            < {{ mulf $limits.minRunwayDays 86400 | int64 }} {{ $notLeftToRunLow }}
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: The deposit of {{ $contract }} lasts {{ `{{ $value | humanizeDuration }}` }}.
        - alert: CantonAutoTopupLockEnding
          expr: >-
            max by {{ $byContract }} (last_over_time(canton_auto_topup_deposit_lock_expiry_timestamp_seconds{ {{- $own -}} }{{ $restart }}))
            - time() < {{ mulf $lockDays 86400 | int64 }} {{ $notSkipped }}
          for: 15m
          labels:
            severity: critical
          annotations:
            summary: The lock of {{ $contract }} has not been renewed, and has less than {{ include "topup.text" $lockDays }} days left.
        # The whole balance is never less than the coin above the reserve. It serves an image before 1.3, which has no other figure.
        - alert: CantonAutoTopupLowWallet
          expr: >-
            max by (job, namespace, party) (
              last_over_time(canton_auto_topup_wallet_available_cc{ {{- $own -}} }{{ $restart }}) < {{ $leastCoin }}
              or last_over_time(canton_auto_topup_wallet_balance_cc{ {{- $own -}} }{{ $restart }}) < {{ $leastCoin }}
              or last_over_time(canton_auto_topup_warning{ {{- $own }}, code="wallet-low"}{{ $restart }})
            )
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: The wallet of {{ `{{ $labels.party }}` }} has less than {{ $leastCoin }} CC above its reserve, or too little for its largest top-up. Send it more coin.
        - alert: CantonAutoTopupContractBlocked
          expr: >-
            max by (job, namespace, party, kind, name, key, result)
            (last_over_time(canton_auto_topup_contract_result{ {{- $own }}, result="blocked"}{{ $restart }})) == 1
          for: 15m
          labels:
            severity: critical
          annotations:
            summary: The top-up of {{ $contract }} is blocked until a person acts. The run's log says why.
        - alert: CantonAutoTopupContractRefused
          expr: >-
            max by (job, namespace, party, kind, name, key, result)
            (last_over_time(canton_auto_topup_contract_result{ {{- $own }}, result="refused"}{{ $restart }})) == 1
          for: 15m
          labels:
            severity: critical
          annotations:
            summary: A rule refuses the terms of {{ $contract }}, so it gets no coin. Accept them, or pause the contract.
        - alert: CantonAutoTopupNoPrice
          expr: >-
            max by (job, namespace)
            (last_over_time(canton_auto_topup_warning{ {{- $own }}, code=~"scan-proxy-down|no-price"}{{ $restart }}))
          for: 3h
          labels:
            severity: warning
          annotations:
            summary: "{{ .fullname }} has had no price for 3 hours, so it can pay nothing. Check the validator's scan proxy."
    {{- end }}
{{- end }}
