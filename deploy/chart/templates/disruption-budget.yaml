apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "grantbook.metadata" . | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "grantbook.selector" . | nindent 6 }}
