"""Member connections: who may do what, wire message to command, and event to wire message."""
