"""The admin port: health, metrics, the operators' API and the console."""
