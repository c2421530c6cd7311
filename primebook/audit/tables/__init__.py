"""A journal as rows: its trades, orders, auctions, duties and days."""
