"""A venue split by class. Each partition is a whole venue of its own, with its own ports and journal."""

import dataclasses
from functools import lru_cache

from msgspec.structs import replace

from .loader import Config
from .schema import Feed, Fix, Partition, VenueFile
from .text import InputError, within

PARTITIONS_MAX = 400  # which keeps their product IDs within 32 bits
PORT_STEP = 10


def part_of(config: Config, number: int | None) -> Config:
    """One partition's view of the venue: its own classes, series and ports. Raises InputError."""
    partitions = _checked(config)
    if not partitions and number is None:
        return config
    if number is None or number not in partitions:
        choices = (
            f"give --partition with one of {', '.join(map(str, partitions))}" if partitions else "it has no partitions"
        )
        raise InputError(f"{config.source}: {choices}")
    names = {name.upper() for name in partitions[number].classes}
    with within(f"{config.source}: partitions.{number}.port_offset", InputError):
        file = _shifted(config.file, _offset(number, partitions[number]))
    return dataclasses.replace(
        config,
        file=file,
        partition=number,
        classes={name: settings for name, settings in config.classes.items() if name in names},
        listings=lru_cache(1)(lambda today: [each for each in config.listings(today) if each.underlying in names]),
    )


def every_part(config: Config) -> list[Config]:
    """Each partition's view, or the whole venue alone if it has none."""
    return [part_of(config, number) for number in sorted(_checked(config))] or [config]


def other_gateways(config: Config) -> dict[int, str]:
    """Where a member that has come to the wrong partition is sent."""
    partitions, file = {int(key): each for key, each in config.file.partitions.items()}, config.file
    if not config.partition:
        return {}
    first_port = file.gateway.port - _offset(config.partition, partitions.pop(config.partition))
    return {
        number: ", ".join(each.gateways) or f"{file.venue.host}:{first_port + _offset(number, each)}"
        for number, each in partitions.items()
    }


def _checked(config: Config) -> dict[int, Partition]:
    owners: dict[str, str] = {}
    with within(config.source, InputError):
        for key, partition in config.file.partitions.items():
            if key not in map(str, range(1, PARTITIONS_MAX + 1)):
                raise ValueError(f"partitions.{key}: a partition is named by a number from 1 to {PARTITIONS_MAX}")
            for name in map(str.upper, partition.classes):
                if owners.setdefault(name, key) != key:
                    raise ValueError(f"partitions.{key}.classes: {name} is already in partition {owners[name]}")
        if config.file.partitions and (left_out := config.classes.keys() - owners.keys()):
            raise ValueError(f"partitions: no partition has class {', '.join(sorted(left_out)[:20])}")
    return {int(key): partition for key, partition in config.file.partitions.items()}


def _offset(number: int, partition: Partition) -> int:
    return PORT_STEP * (number - 1) if partition.port_offset is None else partition.port_offset


def _shifted(file: VenueFile, offset: int) -> VenueFile:
    def moved(port: int) -> int:
        if port + offset > 65535:
            raise ValueError(f"it moves port {port} beyond 65535")
        return port and port + offset

    def feed(name: str) -> Feed:
        targets = file.feeds.named(name).targets()
        return Feed(moved(file.feeds.port(name)), [f"{host}:{moved(port)}" for host, port in targets])

    return replace(
        file,
        gateway=replace(file.gateway, port=moved(file.gateway.port)),
        fix=Fix(None if file.fix.port is None else moved(file.fix.port)),
        admin=replace(file.admin, port=moved(file.admin.port)),
        feeds=replace(file.feeds, ais=feed("ais"), tom=feed("tom"), ctom=feed("ctom")),
    )
