"""The commands of continuous trading: orders, quotes and the away markets."""
