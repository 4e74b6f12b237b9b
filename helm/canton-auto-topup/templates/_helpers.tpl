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

{{/* Empty when the chart is off. An upgrade with --reuse-values may lack the value, and must not remove the release. */}}
{{- define "topup.enabled" -}}
{{- if ne (toString .Values.enabled) "false" }}true{{ end -}}
{{- end -}}

{{/* A subchart's name is its alias, which may have capitals and underscores. */}}
{{- define "topup.name" -}}
{{- .Values.nameOverride | default .Chart.Name | lower | replace "_" "-" | trunc 63 | trimAll "-" -}}
{{- end -}}

{{- define "topup.fullname" -}}
{{- $chart := include "topup.name" . -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name $chart) (contains $chart .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 52 | trimSuffix "-" | trimSuffix "." -}}
{{- end -}}

{{/* Takes a workload. Unlike other objects, a Service has no dot in its name and starts with a letter. */}}
{{- define "topup.serviceName" -}}
{{- if regexMatch "^[0-9]" .fullname }}svc-{{ end }}{{ replace "." "-" .fullname -}}
{{- end -}}

{{/* These take (dict "root" $ "workload" <workload>). Without a workload they speak of the whole release. */}}
{{- define "topup.selector" -}}
app.kubernetes.io/name: {{ include "topup.name" .root | quote }}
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

{{/* Also takes a "name", and more "labels" and "annotations". */}}
{{- define "topup.metadata" -}}
name: {{ .name | default (.workload).fullname | default (include "topup.fullname" .root) | quote }}
namespace: {{ .root.Release.Namespace | quote }}
labels: {{- include "topup.labels" . | nindent 2 }}
{{- with merge dict (.annotations | default dict) (.root.Values.annotations | default dict) }}
annotations: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end -}}
