"""FIX 4.2: orders, and the drop copy."""
