"""Rule 503: pre-open, and the rotation in which each option opens at one price."""
