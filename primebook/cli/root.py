"""The root command, and how failures end the program."""

from typing import Any

import click

from primebook import PrimebookError
from primebook.config.text import InputError
from primebook.process import logs
from primebook.process.errors import VenueError


class _Failure(click.ClickException):
    def show(self, file: object = None) -> None:
        """By way of the log, so that a reader that has stalled cannot keep a failed venue from exiting."""
        logs.sink.write(f"Error: {self.message}")


class _BadInput(_Failure):
    exit_code = 2


class _Program(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except InputError as error:
            raise _BadInput(str(error)) from None
        except (VenueError, PrimebookError) as error:
            raise _Failure(str(error)) from None

    def list_commands(self, context: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="primebook")
def main() -> None:
    """An options exchange: order books, price-improvement auctions and routing by MIAX's rules.

    New here? Try `primebook demo`, then `primebook serve --simulate`.
    """
