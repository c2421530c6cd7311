"""FIX 4.2 as MIAX's FOI and FXD use it: its declarations, and a codec that follows them."""
