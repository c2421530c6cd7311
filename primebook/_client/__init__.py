"""The private parts of the members' library."""
