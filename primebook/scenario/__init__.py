"""Scenarios: a market, some commands, and what each must cause."""
