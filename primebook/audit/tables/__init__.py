"""A journal as rows: its trades, orders, auctions and days."""
