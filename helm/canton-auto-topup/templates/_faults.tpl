{{/* What can never start, one fault a line. The schema checks only the shape of each value. */}}
{{- define "topup.releaseFaults" -}}
{{- $values := .root.Values }}
{{- if not $values.image.repository }}
image.repository is required: where you pushed the image
{{- end }}
{{- if and $values.workloads $values.parties }}
parties has no effect beside workloads; list each party in an entry
{{- end }}
{{- $names := list }}
{{- $payers := list }}
{{- range .workloads }}
  {{- if has .fullname $names }}
two workloads are named {{ .name }}
  {{- end }}
  {{- $names = append $names .fullname }}
  {{- /* Two runs on one wallet would each count the other's coin towards the reserve. */}}
  {{- range .parties }}
    {{- if has . $payers }}
{{ . }} is in two workloads
    {{- end }}
    {{- $payers = append $payers . }}
  {{- end }}
{{- end }}
{{- if and (gt (len .workloads) 1) (first .workloads).effective.ISSUER }}
ISSUER in extraEnv would give every workload the same parties
{{- end }}
{{- end -}}

{{/* The rest take (dict "root" $ "workload" <workload>). */}}
{{- define "topup.workloadFaults" -}}
{{- $env := .workload.effective }}
{{- if not (or .workload.parties $env.ISSUER) }}
parties is required: the ids of the parties that pay
{{- end }}
{{- if not $env.JSON_API_URL }}
settings.JSON_API_URL is required: the participant's JSON Ledger API
{{- end }}
{{- if not $env.SP_API_URL }}
settings.SP_API_URL is required: the validator API
{{- end }}
{{- if and (eq .workload.mode "CronJob") (eq (len (regexFindAll "\\S+" .workload.schedule -1)) 6) }}
a CronJob's schedule has five fields
{{- end }}
{{- $port := include "topup.number" $env.HTTP_PORT }}
{{- if and (eq .workload.mode "Deployment") $port (ne (int $port) (int .root.Values.httpPort)) }}
HTTP_PORT in extraEnv differs from httpPort, which the probes use
{{- end }}
{{- range $name, $instead := include "topup.otherValues" . | fromYaml }}
  {{- if hasKey $.workload.settings $name }}
settings.{{ $name }} is not taken here: {{ $instead }}
  {{- end }}
{{- end }}
{{- include "topup.limitFaults" . }}
{{- include "topup.rangeFaults" . }}
{{- include "topup.signInFaults" . }}
{{- end -}}

{{/* The variables that do not go under settings. The schema lets them through, so that the message can say where they go. */}}
{{- define "topup.otherValues" -}}
ISSUER: list the parties in the value parties
APP_EXECUTION_MODE_SCRIPT: set the value mode to CronJob for true, or to Deployment for false
AUTO_TOPUP_CRON_SCHEDULE: use the value schedule
AUTO_TOPUP_CRON_TIMEZONE: use the value timeZone
HTTP_PORT: use the value httpPort
TOPUP_RULES_FILE: put the file's list in the value rules
{{- range list "OAUTH_CLIENT_SECRET" "ALERT_WEBHOOK_URL" "HEARTBEAT_URL" "HEARTBEAT_FAIL_URL" }}
{{ . }}: put it in a Secret, and name that in the value existingSecret
{{- end }}
{{- end -}}

{{- define "topup.limitFaults" -}}
{{- $env := .workload.effective }}
{{- $mayBeEnabled := false }}
{{- range $kind := list "CREDENTIAL_BILLING" "COMMERCIAL_AGREEMENT" }}
  {{- $switch := get $env (printf "ENABLE_%s_TOPUP" $kind) }}
  {{- $mayBeEnabled = or $mayBeEnabled (contains "$(" $switch) (include "topup.isTrue" $switch) }}
  {{- if include "topup.isTrue" $switch }}
    {{- $min := printf "%s_TOPUP_MIN_AMULET_BALANCE" $kind }}
    {{- $max := printf "%s_TOPUP_MAX_AMULET_BALANCE" $kind }}
    {{- if not (and (get $env $min) (get $env $max)) }}
settings.{{ $min }} and settings.{{ $max }} are required
    {{- else if include "topup.isAbove" (list (get $env $min) (get $env $max)) }}
settings.{{ $min }} is above settings.{{ $max }}
    {{- end }}
  {{- end }}
{{- end }}
{{- if not $mayBeEnabled }}
settings.ENABLE_CREDENTIAL_BILLING_TOPUP or settings.ENABLE_COMMERCIAL_AGREEMENT_TOPUP must be true
{{- end }}
{{- range $index, $rule := .workload.rules }}
  {{- range $bound := list "min" "max" }}
    {{- if and (hasKey $rule $bound) (hasKey $rule (print $bound "Days")) }}
rules[{{ $index }}] has {{ $bound }} and {{ $bound }}Days; keep one
    {{- end }}
  {{- end }}
  {{- if include "topup.isAbove" (list (get $rule "cooldownHours") 720) }}
rules[{{ $index }}].cooldownHours must be from 0 to 720
  {{- end }}
  {{- range $unit := ternary (list "Days") (list "" "Days") (eq (toString $rule.skip) "true") }}
    {{- if include "topup.isAbove" (list (get $rule (print "min" $unit)) (get $rule (print "max" $unit))) }}
rules[{{ $index }}].min{{ $unit }} is above its max{{ $unit }}
    {{- end }}
  {{- end }}
{{- end }}
{{- end -}}

{{- define "topup.rangeFaults" -}}
{{- $env := .workload.effective }}
{{- range $name, $range := dict
  "MINING_ROUND_OPEN_TIME_OFFSET_SECONDS" (list 0 1199)
  "MAX_RETRY_TOPUP_COUNT" (list 0 1000000)
  "TOPUP_RETRY_MIN_DELAY_MS" (list 0 86400000)
  "TOPUP_RETRY_MAX_DELAY_MS" (list 0 86400000)
  "REQUEST_TIMEOUT_SECONDS" (list 0.001 86400)
  "RUN_TIMEOUT_SECONDS" (list 0.001 86400)
  "TOPUP_CONCURRENCY" (list 1 256)
  "LOCK_RENEWAL_DAYS" (list 0 20)
  "TOPUP_COOLDOWN_HOURS" (list 0 720)
  "ALERT_REPEAT_HOURS" (list 0 720)
}}
  {{- $value := get $env $name }}
  {{- if or (include "topup.isAbove" (list (first $range) $value)) (include "topup.isAbove" (list $value (last $range))) }}
settings.{{ $name }} must be from {{ first $range }} to {{ last $range }}
  {{- end }}
{{- end }}
{{- if include "topup.isAbove" (list (get $env "TOPUP_RETRY_MIN_DELAY_MS") (get $env "TOPUP_RETRY_MAX_DELAY_MS")) }}
settings.TOPUP_RETRY_MIN_DELAY_MS is above settings.TOPUP_RETRY_MAX_DELAY_MS
{{- end }}
{{- end -}}

{{- define "topup.signInFaults" -}}
{{- $env := .workload.effective }}
{{- $secret := .workload.existingSecret }}
{{- if not $env.OAUTH_TOKEN_FILE }}
  {{- if not (or $env.OAUTH_OIDC_CONF_URL .workload.readsEnvFile) }}
settings.OAUTH_OIDC_CONF_URL is required: the identity provider's issuer URL or discovery document
  {{- end }}
  {{- if not (or $secret .workload.readsEnvFile $env.OAUTH_CLIENT_SECRET $env.OAUTH_CLIENT_SECRET_FILE $env.OAUTH_PRIVATE_KEY_FILE) }}
existingSecret is required, with the key OAUTH_CLIENT_SECRET, unless extraEnv or a file gives the credential
  {{- end }}
  {{- if and $env.OAUTH_PRIVATE_KEY_FILE (hasPrefix "client_secret" (get $env "OAUTH_CLIENT_AUTH_METHOD")) }}
settings.OAUTH_PRIVATE_KEY_FILE needs settings.OAUTH_CLIENT_AUTH_METHOD to be private_key_jwt
  {{- end }}
{{- end }}
{{- range $name, $purpose := include "topup.signInGaps" .workload | fromYaml }}
  {{- if not $secret }}
settings.{{ $name }} is required: {{ $purpose }}
  {{- else }}
    {{- /* Nothing is found without a cluster, or before the Secret is made. The notes then name the key. */}}
    {{- $keys := (lookup "v1" "Secret" $.root.Release.Namespace $secret).data }}
    {{- if and $keys (not (or (hasKey $keys $name) (hasKey $keys "OAUTH_TOKEN_FILE"))) }}
settings.{{ $name }} is required: {{ $purpose }}. The Secret {{ $secret }} has no such key either
    {{- end }}
  {{- end }}
{{- end }}
{{- $file := coalesce $env.OAUTH_TOKEN_FILE $env.OAUTH_PRIVATE_KEY_FILE $env.OAUTH_CLIENT_SECRET_FILE | default "" }}
{{- if and (hasPrefix "/etc/canton-auto-topup/secret/" $file) (not (or .workload.fileSecret .root.Values.extraVolumeMounts)) }}
fileSecret is required: nothing else mounts {{ $file }}
{{- end }}
{{- end -}}

{{/* Takes a workload. The settings that signing in needs and the values lack, as YAML. existingSecret may hold them. */}}
{{/* So may an env file, which Helm can never check. */}}
{{- define "topup.signInGaps" -}}
{{- $env := .effective }}
{{- $method := get $env "OAUTH_CLIENT_AUTH_METHOD" | lower }}
{{- if not (or $env.OAUTH_TOKEN_FILE .readsEnvFile) }}
  {{- if not $env.OAUTH_CLIENT_ID }}
OAUTH_CLIENT_ID: the client that signs in
  {{- end }}
  {{- if and (eq $method "private_key_jwt") (not $env.OAUTH_PRIVATE_KEY_FILE) }}
OAUTH_PRIVATE_KEY_FILE: private_key_jwt signs with it
  {{- end }}
  {{- if and $env.OAUTH_PRIVATE_KEY_FILE (not $method) }}
OAUTH_CLIENT_AUTH_METHOD: a private key needs private_key_jwt
  {{- end }}
{{- end }}
{{- end -}}

{{/* Takes a list of two. Empty unless both are known numbers, and the first is the greater. */}}
{{- define "topup.isAbove" -}}
{{- $first := include "topup.number" (toString (first .)) -}}
{{- $second := include "topup.number" (toString (last .)) -}}
{{- if and $first $second (gt (float64 $first) (float64 $second)) }}true{{ end -}}
{{- end -}}
