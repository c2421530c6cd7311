"""The trading day, and what operators do during it."""
