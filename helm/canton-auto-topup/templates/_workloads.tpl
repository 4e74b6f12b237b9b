{{/* The workloads as a JSON array, each complete. Sprig's merge would drop a 0 or false, so keys are set one by one. */}}
{{- define "topup.workloads" -}}
{{- $all := list -}}
{{- if include "topup.enabled" . -}}
  {{- range $entry := .Values.workloads | default (list dict) -}}
    {{- $workload := pick $.Values "mode" "parties" "schedule" "timeZone" "suspend" "existingSecret" "fileSecret" "rules" "resources" -}}
    {{- range $key, $value := $entry -}}
      {{- $_ := set $workload $key $value -}}
    {{- end -}}

    {{- /* A CronJob's name has at most 52 characters, and the entry's own part must survive the cut. */ -}}
    {{- $fullname := include "topup.fullname" $ -}}
    {{- with $entry.name -}}
      {{- $fullname = printf "%s-%s" ($fullname | trunc (int (sub 51 (len .))) | trimSuffix "-" | trimSuffix ".") . -}}
    {{- end -}}
    {{- $_ := set $workload "fullname" $fullname -}}
    {{- $_ := set $workload "name" ($entry.name | default "main") -}}

    {{- $settings := dict -}}
    {{- range $layer := list $.Values.settings ($entry.settings | default dict) -}}
      {{- range $key, $value := $layer -}}
        {{- $_ := set $settings $key (include "topup.text" $value) -}}
      {{- end -}}
    {{- end -}}
    {{- $state := $.Values.alertState | default dict -}}
    {{- if and (eq $workload.mode "CronJob") (or $state.enabled $state.existingClaim) -}}
      {{- $_ := set $workload "stateClaim" ($state.existingClaim | default (print $fullname "-alert-state")) -}}
      {{- $file := printf "%s/%s.json" (include "topup.stateFolder" $) $fullname -}}
      {{- $_ := set $settings "ALERT_STATE_FILE" ($settings.ALERT_STATE_FILE | default $file) -}}
    {{- end -}}
    {{- $_ := set $settings "INSTALLATION_NAME" ($settings.INSTALLATION_NAME | default (printf "%s/%s" $.Release.Namespace $fullname)) -}}
    {{- $_ := set $settings "ADVICE_COMMAND" ($settings.ADVICE_COMMAND | default (print "topup " $fullname)) -}}
    {{- $_ := set $workload "settings" $settings -}}

    {{- /* The settings with extraEnv laid over them. A value that only the pod will know holds "$(". */ -}}
    {{- $effective := deepCopy $settings -}}
    {{- range include "topup.extraEnv" $ | fromJsonArray -}}
      {{- $_ := set $effective .name (ternary (printf "$(%s)" .name) (.value | default "" | trim | trimAll `"'`) (not (empty .valueFrom))) -}}
    {{- end -}}
    {{- $_ := set $workload "effective" $effective -}}
    {{- range $.Values.extraArgs -}}
      {{- if regexMatch "^--dotenv(=|$)" . }}{{ $_ := set $workload "readsEnvFile" true }}{{ end -}}
    {{- end -}}
    {{- /* Kubernetes keeps a CronJob's time, so no variable changes it. */ -}}
    {{- $own := ternary $effective dict (eq $workload.mode "Deployment") -}}
    {{- $_ := set $workload "runsAt" ($own.AUTO_TOPUP_CRON_SCHEDULE | default $workload.schedule | trimAll `"'`) -}}
    {{- $_ := set $workload "runsIn" ($own.AUTO_TOPUP_CRON_TIMEZONE | default $workload.timeZone | trimAll `"' `) -}}
    {{- $all = append $all $workload -}}
  {{- end -}}
{{- end -}}
{{- toJson $all -}}
{{- end -}}

{{/* The whole folder is mounted, so that the program can replace its file in one step. */}}
{{- define "topup.stateFolder" -}}
/var/lib/canton-auto-topup
{{- end -}}

{{/* The settings that hold spending back. The program has the same list. */}}
{{- define "topup.guards" -}}
- DRY_RUN
- WALLET_RESERVE_AMULET_BALANCE
- MAX_AMULET_PER_RUN
- MAX_AMULET_PER_DAY
- TOPUP_COOLDOWN_HOURS
- TOPUP_RULES_FILE
- REQUIRE_REHEARSAL
- TOPUP_TOLERANCE_AMULET
{{- end -}}

{{/* Takes an entry of extraEnv. The program reads spaces, or quotes around nothing, as empty too. */}}
{{- define "topup.isEmptyGuard" -}}
{{- $isGuard := has .name (include "topup.guards" . | fromYamlArray) -}}
{{- $isBlank := regexMatch `^[\s\v\p{Z}\x{FEFF}"']*$` (.value | default "") -}}
{{- if and $isGuard $isBlank (not .valueFrom) }}true{{ end -}}
{{- end -}}

{{/* extraEnv as a JSON array. An empty guard is left out, since it would hide the one in settings or in existingSecret. */}}
{{- define "topup.extraEnv" -}}
{{- $kept := list -}}
{{- $taken := list -}}
{{- /* The last of a name wins. Server-side apply refuses a name that comes twice. */ -}}
{{- range reverse (.Values.extraEnv | default list) -}}
  {{- if not (or (has .name $taken) (include "topup.isEmptyGuard" .)) -}}
    {{- $kept = prepend $kept . -}}
    {{- $taken = append $taken .name -}}
  {{- end -}}
{{- end -}}
{{- toJson $kept -}}
{{- end -}}

{{/* These take an effective setting. Each is empty unless the value is known, and of its sort. */}}
{{- define "topup.isTrue" -}}
{{- regexFind "(?i)^(true|yes|1)$" (default "" .) -}}
{{- end -}}

{{- define "topup.isLoopback" -}}
{{- regexFind "(?i)^(localhost|(::ffff:)?127\\.[0-9.]+|[0:]+:0*1)$" (default "" . | trim) -}}
{{- end -}}

{{- define "topup.number" -}}
{{- regexFind "^[0-9]+(\\.[0-9]+)?([eE][+-]?[0-9]+)?$" (default "" .) -}}
{{- end -}}

{{- define "topup.isZero" -}}
{{- with include "topup.number" . }}{{ if eq (float64 .) 0.0 }}true{{ end }}{{ end -}}
{{- end -}}
