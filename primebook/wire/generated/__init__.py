"""Codecs that follow from the messages' declarations. `make generate` writes them."""
