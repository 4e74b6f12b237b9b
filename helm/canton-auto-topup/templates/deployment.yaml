{{- range $workload := include "topup.workloads" . | fromJsonArray }}
{{- if eq .mode "Deployment" }}
{{- $scope := dict "root" $ "workload" $workload }}
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "topup.metadata" $scope | nindent 2 }}
spec:
  replicas: {{ ternary 0 1 .suspend }}
  # Two pods at once would be safe, but would waste traffic on contention.
  strategy:
    type: Recreate
  selector:
    matchLabels: {{- include "topup.selector" $scope | nindent 6 }}
  template: {{- include "topup.pod" $scope | nindent 4 }}
{{- end }}
{{- end }}
