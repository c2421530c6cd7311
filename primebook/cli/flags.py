"""The options by which a command finds its venue."""

from pathlib import Path

import click

from primebook.config.demo import demo_config
from primebook.config.loader import Config, load
from primebook.config.partitions import every_part, part_of

config_option = click.option(
    "--config",
    type=click.Path(path_type=Path),
    envvar="PRIMEBOOK_CONFIG",
    show_envvar=True,
    help="The venue file. Without one, the demo venue.",
)
partition_option = click.option(
    "--partition",
    type=int,
    metavar="N",
    envvar="PRIMEBOOK_PARTITION",
    show_envvar=True,
    help="Which, if the venue has several.",
)


def venue_config(path: Path | None, partition: int | None, with_series: bool = False) -> Config:
    return part_of(demo_config() if path is None else load(path, with_series), partition)


def venue_parts(path: Path | None, partition: int | None, with_series: bool = False) -> list[Config]:
    """The partition that is named, or else every one."""
    config = demo_config() if path is None else load(path, with_series)
    return every_part(config) if partition is None else [part_of(config, partition)]
