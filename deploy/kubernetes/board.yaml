# One board shows every shop on the broker.
apiVersion: v1
kind: Service
metadata: {name: antfloor-board}
spec:
  selector: {app: antfloor-board}
  ports: [{port: 8501}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: antfloor-board}
spec:
  replicas: 1
  selector: {matchLabels: {app: antfloor-board}}
  template:
    metadata: {labels: {app: antfloor-board}}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: board
          image: antfloor:0.1.0
          args: [board, --host, 0.0.0.0, --port, "8501"]
          env:
            - {name: ANTFLOOR_BROKER, value: "mqtt://broker:1883"}
            - {name: ANTFLOOR_USERNAME, value: board}
            - {name: ANTFLOOR_PASSWORD, valueFrom: {secretKeyRef: {name: antfloor, key: board-password}}}
          readinessProbe: {httpGet: {path: /_stcore/health, port: 8501}}
          resources: {requests: {cpu: 250m, memory: 512Mi}, limits: {memory: 2Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
