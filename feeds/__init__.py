"""The public feeds. No message here names a party, and nothing about an auction's responses comes this way."""
