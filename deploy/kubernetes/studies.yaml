# A Dask cluster for studies. Dask runs whatever code it is sent, so the policy lets only its workers in.
#   kubectl port-forward service/antfloor-scheduler 8786 &
#   antfloor evaluate food --scheduler tcp://127.0.0.1:8786
apiVersion: v1
kind: Service
metadata: {name: antfloor-scheduler}
spec:
  selector: {app: antfloor-scheduler}
  ports: [{port: 8786}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: antfloor-scheduler}
spec:
  replicas: 1
  selector: {matchLabels: {app: antfloor-scheduler}}
  template:
    metadata: {labels: {app: antfloor-scheduler}}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: scheduler
          image: antfloor:0.1.0
          command: [dask, scheduler, --host, 0.0.0.0, --port, "8786", --no-dashboard, --dashboard-address, "127.0.0.1:0"]
          readinessProbe: {tcpSocket: {port: 8786}}
          resources: {requests: {cpu: 250m, memory: 512Mi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: antfloor-worker}
spec:
  replicas: 4
  selector: {matchLabels: {app: antfloor-worker}}
  template:
    metadata: {labels: {app: antfloor-worker}}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: worker
          image: antfloor:0.1.0
          command: [dask, worker, "tcp://antfloor-scheduler:8786", --nthreads, "1", --no-dashboard, --dashboard-address, "127.0.0.1:0"]
          resources: {requests: {cpu: "1", memory: 1Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: antfloor-studies}
spec:
  podSelector: &cluster
    matchExpressions: [{key: app, operator: In, values: [antfloor-scheduler, antfloor-worker]}]
  ingress: [{from: [{podSelector: *cluster}]}]
