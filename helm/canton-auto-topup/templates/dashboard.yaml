{{- /* An upgrade with --reuse-values brings no new defaults. */}}
{{- $dashboard := .Values.grafanaDashboard | default dict }}
{{- if and (include "topup.enabled" .) $dashboard.enabled }}
{{- $labels := $dashboard.labels | default (dict "grafana_dashboard" "1") }}
{{- $name := printf "%s.dashboard" (include "topup.fullname" .) }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "topup.metadata" (dict "root" $ "name" $name "labels" $labels "annotations" $dashboard.annotations) | nindent 2 }}
data:
  canton-auto-topup.json: |
    {{- .Files.Get "dashboard.json" | trim | nindent 4 }}
{{- end }}
