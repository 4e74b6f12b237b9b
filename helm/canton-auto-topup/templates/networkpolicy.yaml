{{- if and (include "topup.enabled" .) .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "topup.metadata" (dict "root" $) | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "topup.selector" (dict "root" $) | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- with .Values.networkPolicy.ingressFrom }}
  ingress:
    - from: {{- toYaml . | nindent 8 }}
      ports:
        - port: {{ int $.Values.httpPort }}
  {{- end }}
  egress:
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
    {{- toYaml .Values.networkPolicy.egress | nindent 4 }}
{{- end }}
