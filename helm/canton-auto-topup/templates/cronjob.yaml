{{- range $workload := include "topup.workloads" . | fromJsonArray }}
{{- if eq .mode "CronJob" }}
{{- $scope := dict "root" $ "workload" $workload }}
---
apiVersion: batch/v1
kind: CronJob
metadata: {{- include "topup.metadata" $scope | nindent 2 }}
spec:
  {{- $job := $.Values.cronJob }}
  {{- $timeout := coalesce (include "topup.number" .effective.RUN_TIMEOUT_SECONDS) .settings.RUN_TIMEOUT_SECONDS 900 }}
  schedule: {{ quote .schedule }}
  timeZone: {{ quote .timeZone }}
  suspend: {{ .suspend }}
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: {{ int64 $job.startingDeadlineSeconds }}
  successfulJobsHistoryLimit: {{ int64 $job.successfulJobsHistoryLimit }}
  failedJobsHistoryLimit: {{ int64 $job.failedJobsHistoryLimit }}
  jobTemplate:
    metadata:
      labels: {{- include "topup.labels" $scope | nindent 8 }}
    spec:
      backoffLimit: {{ int64 $job.backoffLimit }}
      activeDeadlineSeconds: {{ add ($timeout | ceil | int64) $job.deadlineMarginSeconds }}
      template: {{- include "topup.pod" $scope | nindent 8 }}
{{- if and .stateClaim (not $.Values.alertState.existingClaim) }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {{- include "topup.metadata" (dict "root" $ "workload" $workload "name" .stateClaim) | nindent 2 }}
spec:
  accessModes: [ReadWriteOnce]
  {{- with $.Values.alertState.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      {{- /* An upgrade with --reuse-values brings no new defaults. */}}
      storage: {{ $.Values.alertState.size | default "1Gi" }}
{{- end }}
{{- end }}
{{- end }}
