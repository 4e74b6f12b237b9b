{{/* What installs but will not do what was meant, one warning a line. Earlier releases took these values, so none is refused. */}}
{{/* Each takes (dict "root" $ "workload" <workload>). */}}
{{- define "topup.warnings" -}}
{{- include "topup.monitoringWarnings" . }}
{{- include "topup.alertStateWarnings" . }}
{{- include "topup.guardWarnings" . }}
{{- include "topup.spendingWarnings" . }}
{{- end -}}

{{/* MAX_AMULET_PER_RUN is no bound, since the next run may lock as much again. Only 0 is, which pauses top-ups. */}}
{{- define "topup.spendingWarnings" -}}
{{- $env := .workload.effective }}
{{- $isPaused := include "topup.isZero" $env.MAX_AMULET_PER_RUN }}
{{- if and (not $env.MAX_AMULET_PER_DAY) (not $isPaused) (include "topup.lacksCooldown" .workload) }}
Nothing bounds spending: there is no daily limit, and not every contract has a cooldown. A counterparty that keeps emptying its deposit is paid again at every run. Set settings.MAX_AMULET_PER_DAY and settings.TOPUP_COOLDOWN_HOURS{{ include "topup.unlessElsewhere" . }}.
{{- end }}
{{- end -}}

{{/* Takes a workload. Empty if every contract that can be paid has a cooldown. The first rule that matches wins. */}}
{{- define "topup.lacksCooldown" -}}
{{- $shared := .effective.TOPUP_COOLDOWN_HOURS | default "0" -}}
{{- $allMatched := false -}}
{{- range append (.rules | default list) (dict "match" dict) -}}
  {{- $hours := include "topup.text" (dig "cooldownHours" $shared .) -}}
  {{- $guards := pick . "maxFeePerUseUsd" "maxFeePerDayUsd" "feeReceiver" "pause" -}}
  {{- $hasOnlyGuards := and $guards (eq (len .) (add1 (len $guards))) -}}
  {{- if not $hasOnlyGuards -}}
    {{- if and (not $allMatched) (not .skip) (include "topup.isZero" $hours) }}true{{ end -}}
    {{- $allMatched = or $allMatched (empty .match) -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{/* Where a guard may be lost before the chart sees it, or after. Helm replaces a whole list with that of a later file. */}}
{{- define "topup.guardWarnings" -}}
{{- $workload := .workload }}
{{- $written := deepCopy $workload.settings }}
{{- if $workload.rules }}{{ $_ := set $written "TOPUP_RULES_FILE" "rules" }}{{ end }}
{{- $empty := list }}
{{- range .root.Values.extraEnv }}{{ if include "topup.isEmptyGuard" . }}{{ $empty = append $empty .name }}{{ end }}{{ end }}
{{- range $name := include "topup.guards" . | fromYamlArray }}
  {{- $inForce := get $workload.effective $name }}
  {{- if and (hasKey $written $name) (contains "$(" $inForce) }}
extraEnv replaces your {{ $name }} with a value that Helm cannot read. If that value is empty or missing, the pod runs without this guard. Set it in one place only.
  {{- else if and (has $name $empty) (or $inForce (hasKey $written $name)) }}
{{ $name }} is empty in extraEnv, so its other value still counts.
  {{- else if has $name $empty }}
{{ $name }} is empty in extraEnv, and no other value sets it. The pod runs without this guard{{ include "topup.unlessElsewhere" $ }}.
  {{- end }}
{{- end }}
{{- range $list := list "rules" "extraEnv" }}
  {{- if not (kindIs "slice" (get $.root.Values $list)) }}
{{ $list }} is null, so Helm has dropped any {{ $list }} of an earlier values file, with the guards in it. Remove the key, or write [] if you want none.
  {{- end }}
{{- end }}
{{- end -}}

{{/* The end of a sentence about a setting that the values lack, since Helm does not see all that the pod reads. */}}
{{- define "topup.unlessElsewhere" -}}
{{- $places := list -}}
{{- with .workload.existingSecret }}{{ $places = append $places (print "the Secret " .) }}{{ end -}}
{{- if .workload.readsEnvFile }}{{ $places = append $places "your env file" }}{{ end -}}
{{- with $places }}, unless {{ join " or " . }} takes care of that{{ end -}}
{{- end -}}

{{- define "topup.monitoringWarnings" -}}
{{- $values := .root.Values }}
{{- $workload := .workload }}
{{- $isService := eq $workload.mode "Deployment" }}
{{- $push := get $workload.effective "PUSHGATEWAY_URL" }}
{{- $silence := "CantonAutoTopupNoRecentSuccess will fire after 90 minutes and never end, and no other alert can fire." }}
{{- if $values.prometheusRule.enabled }}
  {{- if and $isService $values.serviceMonitor.enabled }}
    {{- /* The ServiceMonitor gives the labels that the alerts select. */}}
  {{- else if and (not $push) $isService }}
prometheusRule is on, but serviceMonitor is off. Unless you scrape the pod with the labels job={{ quote $workload.fullname }} and namespace={{ quote .root.Release.Namespace }}, {{ $silence }}
  {{- else if not $push }}
prometheusRule is on, but this CronJob has no Pushgateway, so Prometheus gets no metrics. {{ $silence }} Set settings.PUSHGATEWAY_URL{{ with $workload.existingSecret }}, unless the Secret {{ . }} has it{{ end }}.
  {{- else if not (contains "$(" $push) }}
    {{- $url := "" }}
    {{- range include "topup.env" . | fromYamlArray }}{{ if eq .name "PUSHGATEWAY_URL" }}{{ $url = print (trimAll `"' ` .value) "/" }}{{ end }}{{ end }}
    {{- $job := printf "/metrics/job/%s/" $workload.fullname }}
    {{- if not (and (contains $job $url) (contains (printf "/namespace/%s/" .root.Release.Namespace) $url)) }}
PUSHGATEWAY_URL does not end in {{ $job }}namespace/{{ .root.Release.Namespace }}, so the alerts will not find its metrics. {{ $silence }}
    {{- end }}
  {{- end }}
{{- end }}
{{- if $values.serviceMonitor.enabled }}
  {{- $hasService := false }}
  {{- range include "topup.workloads" .root | fromJsonArray }}{{ $hasService = or $hasService (eq .mode "Deployment") }}{{ end }}
  {{- if not (or $isService (and $push $hasService)) }}
serviceMonitor does nothing for a CronJob, which has no port to scrape. Its metrics reach Prometheus only through settings.PUSHGATEWAY_URL.
  {{- else if and $isService $values.networkPolicy.enabled (not $values.networkPolicy.ingressFrom) }}
networkPolicy.ingressFrom is empty, so every scrape of the ServiceMonitor will fail. Name Prometheus there.
  {{- end }}
{{- end }}
{{- if and $isService (include "topup.isLoopback" $workload.effective.HTTP_BIND_ADDRESS) }}
HTTP_BIND_ADDRESS is a loopback address, so nothing outside the pod can reach its port. Scrapes will fail. The pod has no probes, so a stuck run will not restart it.
{{- end }}
{{- end -}}

{{- define "topup.alertStateWarnings" -}}
{{- $workload := .workload }}
{{- $file := get $workload.effective "ALERT_STATE_FILE" }}
{{- $repeats := not (include "topup.isZero" ($workload.effective.ALERT_REPEAT_HOURS | default "0")) }}
{{- $folders := list }}
{{- if $workload.stateClaim }}{{ $folders = append $folders (include "topup.stateFolder" .) }}{{ end }}
{{- range .root.Values.extraVolumeMounts }}{{ if not .readOnly }}{{ $folders = append $folders (toString .mountPath) }}{{ end }}{{ end }}
{{- $isKept := contains "$(" $file }}
{{- range $folders }}{{ $isKept = or $isKept (hasPrefix (print (trimSuffix "/" .) "/") $file) }}{{ end }}
{{- if and (eq $workload.mode "CronJob") $repeats (not $isKept) }}
This CronJob has no ALERT_STATE_FILE in a writable volume, so every run will repeat its alert in spite of ALERT_REPEAT_HOURS. Set alertState.enabled, and leave ALERT_STATE_FILE to the chart.
{{- else if and $workload.stateClaim (not $repeats) }}
alertState keeps no alert from repeating without ALERT_REPEAT_HOURS. Set settings.ALERT_REPEAT_HOURS{{ include "topup.unlessElsewhere" . }}.
{{- end }}
{{- end -}}
