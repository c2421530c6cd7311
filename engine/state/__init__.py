"""What the engine holds: books, orders, members, timers, and the operations through which every rule changes them."""
