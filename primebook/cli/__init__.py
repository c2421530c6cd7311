"""The command line."""

from primebook.cli import admin, exporting, journal, keeping, trading, venue
from primebook.cli.root import main

for command in (venue.demo, venue.serve, venue.run, trading.listen, trading.member, venue.init, admin.admin):
    main.add_command(command)
for command in (keeping.check, exporting.list_days, exporting.export, journal.replay, journal.report):
    main.add_command(command)
for command in (keeping.backup, keeping.restore, venue.cluster):
    main.add_command(command)

__all__ = ["main"]
