"""What `make generate` writes for the engine."""
