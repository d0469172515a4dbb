"""What the line says about itself: alerts, its status and Prometheus metrics."""
