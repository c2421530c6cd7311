"""Events to members' messages. Each party hears of its own side alone."""
