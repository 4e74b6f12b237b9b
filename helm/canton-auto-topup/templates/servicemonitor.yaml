{{- range $workload := include "topup.workloads" . | fromJsonArray }}
{{- if and $.Values.serviceMonitor.enabled (eq .mode "Deployment") }}
{{- $scope := dict "root" $ "workload" $workload }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "topup.metadata" (dict "root" $ "workload" $workload "labels" $.Values.serviceMonitor.labels) | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "topup.selector" $scope | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ $.Values.serviceMonitor.interval }}
      {{- if ne (include "topup.serviceName" .) .fullname }}
      # The job label would be the Service's name, but the alerts select the workload's.
      relabelings:
        - { action: replace, targetLabel: job, replacement: {{ quote .fullname }} }
      {{- end }}
{{- end }}
{{- end }}
