{{- if and (include "topup.enabled" .) .Values.prometheusRule.enabled }}
{{- $limits := .Values.prometheusRule }}
{{- $window := mulf $limits.noSuccessHours 3600 | int64 }}
{{- /* An upgrade with --reuse-values brings no new defaults. */}}
{{- $lockDays := dig "minLockDays" 3 $limits }}
{{- /* Someone else chooses a contract's name, and a chat would read <!channel> in it as a mention. */}}
{{- $contract := `{{ $labels.name | reReplaceAll "[<>@]" "_" }}` }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "topup.metadata" (dict "root" $ "labels" $limits.labels) | nindent 2 }}
spec:
  groups:
    {{- range include "topup.workloads" . | fromJsonArray }}
    {{- $own := printf "job=%q, namespace=%q" .fullname $.Release.Namespace }}
    - name: {{ quote .fullname }}
      rules:
        # Looks back over the window, so that it survives a restart and also fires when nothing reports at all.
        - alert: CantonAutoTopupNoRecentSuccess
          expr: absent(max_over_time(canton_auto_topup_last_success_timestamp_seconds{ {{- $own -}} }[{{ $window }}s]) > time() - {{ $window }})
          for: 90m
          labels:
            severity: critical
            job: {{ quote .fullname }}
            namespace: {{ quote $.Release.Namespace }}
          annotations:
            summary: No run of {{ .fullname }} has ended with exit code 0 in {{ include "topup.text" $limits.noSuccessHours }} hours.
        - alert: CantonAutoTopupShortRunway
          expr: canton_auto_topup_deposit_runway_seconds{ {{- $own -}} } < {{ mulf $limits.minRunwayDays 86400 | int64 }}
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: The deposit of {{ $contract }} lasts {{ `{{ $value | humanizeDuration }}` }}.
        - alert: CantonAutoTopupLockEnding
          expr: canton_auto_topup_deposit_lock_expiry_timestamp_seconds{ {{- $own -}} } - time() < {{ mulf $lockDays 86400 | int64 }} unless ignoring (result) canton_auto_topup_contract_result{ {{- $own }}, result="skipped"}
          for: 15m
          labels:
            severity: critical
          annotations:
            summary: The lock of {{ $contract }} has not been renewed, and has less than {{ include "topup.text" $lockDays }} days left.
        - alert: CantonAutoTopupLowWallet
          expr: canton_auto_topup_wallet_balance_cc{ {{- $own -}} } < {{ include "topup.text" $limits.minWalletCc }}
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: The wallet of {{ `{{ $labels.party }}` }} has {{ `{{ $value | printf "%.0f" }}` }} CC.
        - alert: CantonAutoTopupContractBlocked
          expr: canton_auto_topup_contract_result{ {{- $own }}, result="blocked"} == 1
          for: 15m
          labels:
            severity: critical
          annotations:
            summary: The top-up of {{ $contract }} is blocked until a person acts. The run's log says why.
    {{- end }}
{{- end }}
