"""Rule 515A: price-improvement auctions.

Comments here speak of an agency order to buy. `own` is its side of the book and `far` the other one, and their
comparisons make the same code serve an agency order to sell.
"""
