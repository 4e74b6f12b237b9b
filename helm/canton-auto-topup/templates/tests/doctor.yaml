{{- range $workload := include "topup.workloads" . | fromJsonArray }}
{{- /* A component of its own keeps the pod out of the Deployment and the Service. The NetworkPolicy still covers it. */}}
{{- $doctor := set (deepCopy .) "name" (print .name ".doctor") }}
{{- $pod := include "topup.pod" (dict "root" $ "workload" $doctor "command" "doctor") | fromYaml }}
{{- $metadata := include "topup.metadata" (dict "root" $ "workload" $doctor "name" (print .fullname "-doctor")) | fromYaml }}
{{- /* The pod stays until the next test, so that its log can be read. */}}
{{- $hook := dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation" }}
---
apiVersion: v1
kind: Pod
metadata: {{- mergeOverwrite $metadata $pod.metadata (dict "annotations" $hook) | toYaml | nindent 2 }}
spec: {{- toYaml $pod.spec | nindent 2 }}
{{- end }}
