"""The server's half of SesM, which the gateway and the feeds share. Not part of the library's public surface."""
