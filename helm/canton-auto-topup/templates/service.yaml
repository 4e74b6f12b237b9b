{{- range $workload := include "topup.workloads" . | fromJsonArray }}
{{- if eq .mode "Deployment" }}
{{- $scope := dict "root" $ "workload" $workload }}
---
apiVersion: v1
kind: Service
metadata: {{- include "topup.metadata" (dict "root" $ "workload" $workload "name" (include "topup.serviceName" .)) | nindent 2 }}
spec:
  selector: {{- include "topup.selector" $scope | nindent 4 }}
  ports:
    - name: http
      port: {{ int $.Values.httpPort }}
      targetPort: http
{{- end }}
{{- end }}
