"""Wire messages to commands. These are hot paths, so they unpack raw fields and build no message objects."""
