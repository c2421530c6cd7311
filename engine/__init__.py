"""The trading rules: commands in, events out.

The engine touches no socket, file, clock, random number or log, so the same commands always give the same events.
Prices are whole cents and times are nanoseconds since the Unix epoch. Start reading at `core`.
"""
