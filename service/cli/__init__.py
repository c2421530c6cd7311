"""The command line."""

from service.cli import admin, journal, trading, venue
from service.cli.base import main

for command in (venue.demo, venue.serve, venue.run, trading.listen, trading.member, venue.init, admin.admin):
    main.add_command(command)
for command in (journal.replay, journal.report, venue.cluster):
    main.add_command(command)

__all__ = ["main"]
