"""The checks that new interest must pass, and the ways in which a member's interest is pulled."""
