"""The running venue. Start reading at `venue`."""
