"""The program: the venue put together, its journal, and the tools around it."""
