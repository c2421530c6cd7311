"""The venue file: its schema, its loader, and the demo venue."""
