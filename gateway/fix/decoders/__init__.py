"""FIX messages to commands. Whether the login may give them is for `OrderEntry` to say."""
