"""The command line."""

from service.cli import admin, journal, trading, venue
from service.cli.base import main

for command in (venue.demo, venue.serve, venue.run, trading.listen, trading.member, venue.init, admin.admin):
    main.add_command(command)
main.add_command(journal.replay)
main.add_command(journal.report)

__all__ = ["main"]
