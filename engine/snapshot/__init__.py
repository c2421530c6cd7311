"""The engine's state between two commands, to its stored form and back."""
