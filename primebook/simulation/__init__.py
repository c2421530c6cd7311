"""A simulated market. Its members use the public library and the real gateway, like any others."""
