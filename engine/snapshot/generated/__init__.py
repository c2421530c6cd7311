"""Copies that follow from the schema. `make generate` writes them."""
