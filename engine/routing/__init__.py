"""Rule 529: the steps of routing. `matching.handling` decides when each is taken."""
