# Three workers that share the graphs below. Kafka and a NATS cluster with
# JetStream must be there already. See docs/cluster.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: shoal
data:
  shoal.yaml: |
    group: trackers
    kafka: [kafka:9092]
    nats: nats://nats:4222
    log-format: json
    retain: 30d
    graphs:
      - graph: follows
        topic: follows
        step: 1m
      - graph: calls
        topic: calls
        step: 1h
        window: 7d
---
# Not a StatefulSet: a worker's disk is only a copy of what JetStream holds.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shoal
spec:
  replicas: 3
  minReadySeconds: 10
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: {app: shoal}
  template:
    metadata:
      labels: {app: shoal}
    spec:
      automountServiceAccountToken: false
      # The Service would otherwise set variables that begin with SHOAL_.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: shoal}
      containers:
        - name: shoal
          image: registry.example.com/shoal:v1.0.0 # built from the Dockerfile
          args: [run, --config=/etc/shoal/shoal.yaml, --http=0.0.0.0:8080, --data=/data]
          env:
            - name: SHOAL_HTTP_TOKEN
              valueFrom:
                secretKeyRef: {name: shoal, key: http-token}
          ports:
            - {name: http, containerPort: 8080}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
          # Leave room for the graphs of a worker that fails.
          resources:
            requests: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: settings, mountPath: /etc/shoal, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: settings, configMap: {name: shoal}}
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: shoal
spec:
  selector: {app: shoal}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: shoal
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: shoal}
