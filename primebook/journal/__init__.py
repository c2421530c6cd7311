"""The journal: every command, every event and every numbered message, in batches."""
