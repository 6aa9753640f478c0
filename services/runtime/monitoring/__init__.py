"""What operators see of the service: health, notices, metrics, logs and crash reports."""
