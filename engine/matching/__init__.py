"""Rules 514 and 515: how an order trades with the book, and what becomes of the rest of it."""
