{{/* A value as text. Helm reads every number as a float, and would print a million as 1e+06. */}}
{{- define "topup.text" -}}
{{- if not (kindIs "float64" .) -}}
{{- toString . -}}
{{- else if contains "e" (toJson .) -}}
{{- regexReplaceAll "\\.?0+$" (printf "%.10f" .) "" -}}
{{- else -}}
{{- toJson . -}}
{{- end -}}
{{- end -}}

{{- define "topup.fullname" -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) (contains .Chart.Name .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 52 | trimSuffix "-" -}}
{{- end -}}

{{/* The workloads as a JSON array, each complete. Sprig's merge would drop a 0 or false, so keys are set one by one. */}}
{{- define "topup.workloads" -}}
{{- $all := list -}}
{{- $names := dict -}}
{{- $payers := dict -}}
{{- range $entry := .Values.workloads | default (list dict) -}}
  {{- $workload := pick $.Values "mode" "parties" "schedule" "timeZone" "suspend" "existingSecret" "fileSecret" "rules" "resources" -}}
  {{- range $key, $value := $entry -}}
    {{- $_ := set $workload $key $value -}}
  {{- end -}}
  {{- $settings := dict -}}
  {{- range $layer := list $.Values.settings ($entry.settings | default dict) -}}
    {{- range $key, $value := $layer -}}
      {{- $_ := set $settings $key (include "topup.text" $value) -}}
    {{- end -}}
  {{- end -}}
  {{- $_ := set $workload "settings" $settings -}}

  {{- /* A CronJob's name has at most 52 characters, and the entry's own part must survive the cut. */ -}}
  {{- $fullname := include "topup.fullname" $ -}}
  {{- with $entry.name -}}
    {{- $fullname = printf "%s-%s" ($fullname | trunc (int (sub 51 (len .))) | trimSuffix "-") . -}}
  {{- end -}}
  {{- if hasKey $names $fullname -}}
    {{- fail (printf "two workloads are named %s" $entry.name) -}}
  {{- end -}}
  {{- $_ := set $names $fullname true -}}
  {{- /* Two runs on one wallet would each count the other's coin towards the reserve. */ -}}
  {{- range $workload.parties -}}
    {{- if hasKey $payers . -}}
      {{- fail (printf "%s is in two workloads" .) -}}
    {{- end -}}
    {{- $_ := set $payers . true -}}
  {{- end -}}
  {{- $_ := set $workload "fullname" $fullname -}}
  {{- $_ := set $workload "name" ($entry.name | default "main") -}}
  {{- include "topup.validate" (dict "root" $ "workload" $workload) -}}
  {{- $all = append $all $workload -}}
{{- end -}}
{{- toJson $all -}}
{{- end -}}

{{/* What the schema cannot check, because it spans the top level and an entry. */}}
{{- define "topup.validate" -}}
{{- $settings := .workload.settings -}}
{{- $faults := list -}}
{{- $enabled := false -}}
{{- range $kind := list "CREDENTIAL_BILLING" "COMMERCIAL_AGREEMENT" -}}
  {{- if eq (get $settings (printf "ENABLE_%s_TOPUP" $kind)) "true" -}}
    {{- $enabled = true -}}
    {{- $min := printf "%s_TOPUP_MIN_AMULET_BALANCE" $kind -}}
    {{- $max := printf "%s_TOPUP_MAX_AMULET_BALANCE" $kind -}}
    {{- if not (and (get $settings $min) (get $settings $max)) -}}
      {{- $faults = append $faults (printf "settings.%s and settings.%s are required" $min $max) -}}
    {{- else if gt (float64 (get $settings $min)) (float64 (get $settings $max)) -}}
      {{- $faults = append $faults (printf "settings.%s is above settings.%s" $min $max) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- if not $enabled -}}
  {{- $faults = append $faults "settings.ENABLE_CREDENTIAL_BILLING_TOPUP or settings.ENABLE_COMMERCIAL_AGREEMENT_TOPUP must be true" -}}
{{- end -}}
{{- if not $settings.OAUTH_TOKEN_FILE -}}
  {{- if not $settings.OAUTH_OIDC_CONF_URL -}}
    {{- $faults = append $faults "settings.OAUTH_OIDC_CONF_URL is required" -}}
  {{- end -}}
  {{- $inEnv := false -}}
  {{- range .root.Values.extraEnv -}}
    {{- $inEnv = or $inEnv (eq .name "OAUTH_CLIENT_SECRET") -}}
  {{- end -}}
  {{- if not (or .workload.existingSecret $inEnv $settings.OAUTH_CLIENT_SECRET_FILE $settings.OAUTH_PRIVATE_KEY_FILE) -}}
    {{- $faults = append $faults "existingSecret is required, with the key OAUTH_CLIENT_SECRET" -}}
  {{- end -}}
{{- end -}}
{{- if and (eq .workload.mode "CronJob") (eq (len (regexFindAll "\\S+" .workload.schedule -1)) 6) -}}
  {{- $faults = append $faults "a CronJob's schedule has five fields" -}}
{{- end -}}
{{- if $faults -}}
  {{- fail (printf "workload %s: %s" .workload.name (join "; " $faults)) -}}
{{- end -}}
{{- end -}}

{{/* These take (dict "root" $ "workload" <workload>). Without a workload they speak of the whole release. */}}
{{- define "topup.selector" -}}
app.kubernetes.io/name: {{ .root.Chart.Name }}
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
{{- with .workload }}
app.kubernetes.io/component: {{ .name | quote }}
{{- end }}
{{- end -}}

{{/* The selector's labels win, since a changed one would orphan the pods. */}}
{{- define "topup.labels" -}}
{{- $standard := dict "app.kubernetes.io/version" .root.Chart.AppVersion "app.kubernetes.io/managed-by" .root.Release.Service -}}
{{- toYaml (merge (include "topup.selector" . | fromYaml) (.labels | default dict) .root.Values.labels $standard) -}}
{{- end -}}

{{- define "topup.metadata" -}}
name: {{ (.workload).fullname | default (include "topup.fullname" .root) }}
namespace: {{ .root.Release.Namespace | quote }}
labels: {{- include "topup.labels" . | nindent 2 }}
{{- with .root.Values.annotations }}
annotations: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end -}}
