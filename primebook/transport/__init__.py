"""The server's half of a connection: listening, authentication, the outbox and replay."""
