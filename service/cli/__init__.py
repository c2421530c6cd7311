"""The command line."""

from service.cli import journal, trading, venue
from service.cli.base import main

for command in (venue.serve, venue.demo, venue.run, trading.listen, journal.replay):
    main.add_command(command)

__all__ = ["main"]
