apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "grantbook.metadata" . | nindent 2 }}
spec:
  replicas: {{ .Values.replicaCount }}
  progressDeadlineSeconds: {{ add .Values.startupTimeout 60 }}
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels:
      {{- include "grantbook.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "grantbook.selector" . | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      automountServiceAccountToken: false
      # Kubernetes would add variables that begin with GRANTBOOK_.
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ add .Values.shutdownDelay .Values.timeout 10 }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "grantbook.selector" . | nindent 14 }}
      {{- with pick .Values "imagePullSecrets" "nodeSelector" "tolerations" "affinity" }}
      {{- toYaml . | nindent 6 }}
      {{- end }}
      containers:
        - name: grantbook
          image: "{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          env:
            {{- $own := dict
              "GRANTBOOK_DATABASE_FILE" "/secrets/database"
              "GRANTBOOK_ADMIN_KEY_FILE" "/secrets/admin-key"
              "GRANTBOOK_REPLICA_FILE" (ternary "/secrets/replica" "" .Values.secret.hasReplica)
              "GRANTBOOK_LISTEN" "0.0.0.0:8080"
              "GRANTBOOK_METRICS_LISTEN" "0.0.0.0:9090"
              "GRANTBOOK_NO_GRAPHIQL" (not .Values.graphiql)
              "GRANTBOOK_SHUTDOWN_DELAY" .Values.shutdownDelay
              "GRANTBOOK_TIMEOUT" .Values.timeout
              "GRANTBOOK_LOG_JSON" true }}
            {{- range $name, $value := mergeOverwrite $own .Values.env }}
            - { name: {{ $name }}, value: {{ ternary $value (toJson $value) (kindIs "string" $value) | quote }} }
            {{- end }}
          ports:
            - { name: http, containerPort: 8080 }
            - { name: metrics, containerPort: 9090 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: {{ div .Values.startupTimeout 2 }}
          # It does not depend on the database, since a restart would not bring that back.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 4
            failureThreshold: 2
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: secrets, mountPath: /secrets, readOnly: true }
            - { name: temporary, mountPath: /tmp }
          # It cannot be written, so a server never keeps a SQLite file that would go with its pod.
          workingDir: /
      volumes:
        # Mode 0440.
        - name: secrets
          secret: { secretName: {{ .Values.secret.name | quote }}, defaultMode: 288 }
        - name: temporary
          emptyDir: {}
