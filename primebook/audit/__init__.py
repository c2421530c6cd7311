"""Reading a journal: trails, explanations, statistics and surveillance."""
