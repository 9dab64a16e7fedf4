"""What a running registry tells its operator: logs and metrics."""
