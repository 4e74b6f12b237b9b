{{- /* Renders nothing. It stops the install, with every fault at once. */}}
{{- with $workloads := include "topup.workloads" . | fromJsonArray }}
{{- $faults := include "topup.releaseFaults" (dict "root" $ "workloads" $workloads) }}
{{- range $workloads }}
  {{- $own := include "topup.workloadFaults" (dict "root" $ "workload" .) }}
  {{- if $.Values.workloads }}
    {{- $own = replace "\n" (printf "\nworkload %s: " .name) $own }}
  {{- end }}
  {{- $faults = print $faults $own }}
{{- end }}
{{- with $faults }}
  {{- fail (print "canton-auto-topup cannot start with these values:" (replace "\n" "\n  - " .)) }}
{{- end }}
{{- end }}
