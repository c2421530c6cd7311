"""`primebook report`: what a regulator asks for, from the journal."""
