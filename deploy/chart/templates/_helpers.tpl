{{- define "grantbook.name" -}}
{{- ternary .Release.Name (printf "%s-grantbook" .Release.Name) (contains "grantbook" .Release.Name) -}}
{{- end }}

{{- define "grantbook.selector" -}}
app.kubernetes.io/name: grantbook
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "grantbook.metadata" -}}
name: {{ include "grantbook.name" . }}
labels:
  {{- include "grantbook.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}
