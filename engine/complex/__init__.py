"""Rule 518: complex orders. Sizes here are in units of a strategy, and prices are net, so they may be zero or less."""
