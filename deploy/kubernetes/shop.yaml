# One shop's service. For another shop, copy this file, and replace `lab`. Never raise `replicas`.
# Build ../Dockerfile as antfloor:0.1.0, where the cluster can pull it. Put your shop file in ../shops/, here as
# lab.yaml, and run ../make-passwords.sh. Then, in this folder:
#   kubectl create configmap antfloor-lab --from-file=shop.yaml=../shops/lab.yaml
#   kubectl create secret generic antfloor --from-file=../secrets
#   kubectl apply -f shop.yaml
apiVersion: v1
kind: Service
metadata: {name: antfloor-lab}
spec:
  clusterIP: None
  selector: {app: antfloor, shop: lab}
  ports: [{name: http, port: 9100}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: antfloor-lab}
spec:
  serviceName: antfloor-lab
  replicas: 1
  selector: {matchLabels: {app: antfloor, shop: lab}}
  template:
    metadata:
      labels: {app: antfloor, shop: lab}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9100"}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: service
          image: antfloor:0.1.0
          args: [serve, /shops/shop.yaml]
          env:
            - {name: ANTFLOOR_BROKER, value: "mqtt://broker:1883"}
            - {name: ANTFLOOR_USERNAME, value: service}
            - {name: ANTFLOOR_PASSWORD, valueFrom: {secretKeyRef: {name: antfloor, key: service-password}}}
            - {name: ANTFLOOR_HOLD_EARLY, value: "true"}
            - {name: ANTFLOOR_HTTP_HOST, value: 0.0.0.0}
            - {name: ANTFLOOR_HTTP_PORT, value: "9100"}
            - {name: ANTFLOOR_LOG_FORMAT, value: json}
          ports: [{name: http, containerPort: 9100}]
          startupProbe: {httpGet: {path: /healthz, port: 9100}, periodSeconds: 5, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: 9100}, timeoutSeconds: 10}
          readinessProbe: {httpGet: {path: /readyz, port: 9100}, timeoutSeconds: 10}
          resources: {requests: {cpu: "2", memory: 512Mi}, limits: {memory: 2Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: state, mountPath: /state}
            - {name: shop, mountPath: /shops, readOnly: true}
      volumes: [{name: shop, configMap: {name: antfloor-lab}}]
  volumeClaimTemplates:
    - metadata: {name: state}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 5Gi}}}
