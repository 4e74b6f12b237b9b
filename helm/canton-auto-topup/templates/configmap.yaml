{{- range $workload := include "topup.workloads" . | fromJsonArray }}
{{- if .rules }}
{{- $scope := dict "root" $ "workload" $workload }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "topup.metadata" $scope | nindent 2 }}
data:
  rules.yaml: |
    {{- toYaml (dict "rules" .rules) | nindent 4 }}
{{- end }}
{{- end }}
