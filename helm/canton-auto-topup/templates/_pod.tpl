{{- define "topup.env" -}}
{{- $values := .root.Values -}}
{{- $env := deepCopy .workload.settings -}}
{{- $_ := set $env "ISSUER" (join "," .workload.parties) -}}
{{- $_ := set $env "APP_EXECUTION_MODE_SCRIPT" (toString (eq .workload.mode "CronJob")) -}}
{{- /* In a CronJob only doctor reads these. */ -}}
{{- $_ := set $env "AUTO_TOPUP_CRON_SCHEDULE" .workload.schedule -}}
{{- $_ := set $env "AUTO_TOPUP_CRON_TIMEZONE" .workload.timeZone -}}
{{- if eq .workload.mode "Deployment" -}}
  {{- $_ := set $env "HTTP_PORT" (include "topup.text" $values.httpPort) -}}
{{- end -}}
{{- if .workload.rules -}}
  {{- $_ := set $env "TOPUP_RULES_FILE" "/etc/canton-auto-topup/rules/rules.yaml" -}}
{{- end -}}
{{- if or $values.privateCa.configMap $values.privateCa.secret -}}
  {{- $_ := set $env "NODE_EXTRA_CA_CERTS" (printf "/etc/canton-auto-topup/ca/%s" $values.privateCa.key) -}}
{{- end -}}
{{- /* Pushed metrics get the job and namespace that scraped ones have, so that one set of alerts fits both. */ -}}
{{- if and $env.PUSHGATEWAY_URL (not (contains "/metrics/job" (toString $env.PUSHGATEWAY_URL))) -}}
  {{- $group := printf "/metrics/job/%s/namespace/%s" .workload.fullname .root.Release.Namespace -}}
  {{- $_ := set $env "PUSHGATEWAY_URL" (print (trimSuffix "/" $env.PUSHGATEWAY_URL) $group) -}}
{{- end -}}
{{- $extra := include "topup.extraEnv" .root | fromJsonArray -}}
{{- $taken := list -}}
{{- range $extra }}{{ $taken = append $taken .name }}{{ end -}}
{{- $list := list -}}
{{- range $name, $value := $env -}}
  {{- if not (has $name $taken) -}}
    {{- $list = append $list (dict "name" $name "value" $value) -}}
  {{- end -}}
{{- end -}}
{{- /* For topup.sh, whose commands do not get the container's arguments. */ -}}
{{- with $values.extraArgs -}}
  {{- $words := list -}}
  {{- range . }}{{ $words = append $words (replace "'" `'\''` . | squote) }}{{ end -}}
  {{- $extra = append $extra (dict "name" "CHART_EXTRA_ARGS" "value" (join " " $words)) -}}
{{- end -}}
{{- /* For doctor, which compares it with the schedule. */ -}}
{{- if $values.prometheusRule.enabled -}}
  {{- $extra = append $extra (dict "name" "CHART_NO_SUCCESS_HOURS" "value" (include "topup.text" $values.prometheusRule.noSuccessHours)) -}}
{{- end -}}
{{- toYaml (concat $list $extra) -}}
{{- end -}}

{{- define "topup.image" -}}
{{- $image := .Values.image -}}
{{- $repository := $image.repository -}}
{{- with (.Values.global).imageRegistry -}}
  {{- $prefix := printf "%s/" (trimSuffix "/" .) -}}
  {{- if not (hasPrefix $prefix $repository) -}}
    {{- /* As Docker reads a name, its first part is a host if it has a dot or a port, or is localhost. */ -}}
    {{- $repository = print $prefix (regexReplaceAll "^(localhost|[^/]*[.:][^/]*)/" $repository "") -}}
  {{- end -}}
{{- end -}}
{{- if $image.digest -}}
{{ $repository }}@{{ $image.digest }}
{{- else -}}
{{ $repository }}:{{ $image.tag | default .Chart.AppVersion }}
{{- end -}}
{{- end -}}

{{/* With "command" in its scope, the pod runs that command once instead of the workload's own. */}}
{{- define "topup.pod" -}}
{{- $values := .root.Values -}}
{{- $command := .command | default (ternary "daemon" "run" (eq .workload.mode "Deployment")) -}}
{{- $service := eq $command "daemon" -}}
{{- $ca := $values.privateCa -}}
{{- $args := list $command -}}
{{- if and $values.jsonReport (not .command) }}{{ $args = append $args "--json" }}{{ end -}}
{{- /* Setting the ids to null is not enough: Argo CD strips a null, and Helm 4 ignores one in a parent chart. */ -}}
{{- $security := $values.podSecurityContext -}}
{{- if and $values.openShift $security }}{{ $security = omit $security "runAsUser" "runAsGroup" "fsGroup" }}{{ end -}}

{{- $volumes := list -}}
{{- $annotations := deepCopy $values.podAnnotations -}}
{{- with .workload.rules -}}
  {{- $volumes = append $volumes (dict "name" "rules" "configMap" (dict "name" $.workload.fullname)) -}}
  {{- /* The service reads its rules once, so a change must restart it. */ -}}
  {{- $_ := set $annotations "checksum/rules" (toJson . | sha256sum) -}}
{{- end -}}
{{- with .workload.fileSecret -}}
  {{- $volumes = append $volumes (dict "name" "secret" "secret" (dict "secretName" .)) -}}
{{- end -}}
{{- $items := list (dict "key" $ca.key "path" $ca.key) -}}
{{- if $ca.configMap -}}
  {{- $volumes = append $volumes (dict "name" "ca" "configMap" (dict "name" $ca.configMap "items" $items)) -}}
{{- else if $ca.secret -}}
  {{- $volumes = append $volumes (dict "name" "ca" "secret" (dict "secretName" $ca.secret "items" $items)) -}}
{{- end -}}
{{- $mounts := list -}}
{{- range $volumes -}}
  {{- $mounts = append $mounts (dict "name" .name "mountPath" (printf "/etc/canton-auto-topup/%s" .name) "readOnly" true) -}}
{{- end -}}
{{- with .workload.stateClaim -}}
  {{- $volumes = append $volumes (dict "name" "alert-state" "persistentVolumeClaim" (dict "claimName" .)) -}}
  {{- $mounts = append $mounts (dict "name" "alert-state" "mountPath" (include "topup.stateFolder" $)) -}}
{{- end -}}

{{- /* Charts differ on whether the global list holds names or objects. */ -}}
{{- $pullSecrets := list -}}
{{- range concat (($values.global).imagePullSecrets | default list) ($values.imagePullSecrets | default list) -}}
  {{- $pullSecrets = append $pullSecrets (ternary (dict "name" .) . (kindIs "string" .)) -}}
{{- end -}}

metadata:
  labels: {{- include "topup.labels" (dict "root" .root "workload" .workload "labels" $values.podLabels) | nindent 4 }}
  {{- with $annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  restartPolicy: {{ ternary "Always" "Never" $service }}
  automountServiceAccountToken: {{ $values.automountServiceAccountToken | default false }}
  enableServiceLinks: false
  terminationGracePeriodSeconds: 30
  securityContext: {{- toYaml $security | nindent 4 }}
  {{- range $key := list "serviceAccountName" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" "priorityClassName" }}
  {{- with get $values $key }}
  {{- toYaml (dict $key .) | nindent 2 }}
  {{- end }}
  {{- end }}
  {{- with uniq $pullSecrets }}
  imagePullSecrets: {{- toYaml . | nindent 4 }}
  {{- end }}
  containers:
    - name: {{ include "topup.name" .root | quote }}
      image: {{ include "topup.image" .root | quote }}
      imagePullPolicy: {{ $values.image.pullPolicy }}
      args: {{ concat $args ($values.extraArgs | default list) | toJson }}
      terminationMessagePolicy: FallbackToLogsOnError
      securityContext: {{- toYaml $values.securityContext | nindent 8 }}
      resources: {{- toYaml .workload.resources | nindent 8 }}
      env: {{- include "topup.env" . | nindent 8 }}
      {{- with .workload.existingSecret }}
      envFrom:
        - secretRef:
            name: {{ quote . }}
      {{- end }}
      {{- with concat $mounts $values.extraVolumeMounts }}
      volumeMounts: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- if $service }}
      ports:
        - name: http
          containerPort: {{ int $values.httpPort }}
      {{- /* The kubelet probes the pod's own address. It would find nothing there, and restart the pod for ever. */}}
      {{- if not (include "topup.isLoopback" .workload.effective.HTTP_BIND_ADDRESS) }}
      livenessProbe:
        httpGet: { path: /healthz, port: http }
        periodSeconds: 30
        timeoutSeconds: 10
      readinessProbe:
        httpGet: { path: /readyz, port: http }
        timeoutSeconds: 10
      {{- end }}
      {{- end }}
  {{- with concat $volumes $values.extraVolumes }}
  volumes: {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end -}}
