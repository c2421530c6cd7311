"""The binary protocol: MEI, and our own order messages in its style, over SesM."""
