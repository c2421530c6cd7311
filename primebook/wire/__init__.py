"""The wire formats, without any I/O: `mei` and `orders` on the gateway, `feeds`, and the `sesm` and `mach` layers."""
