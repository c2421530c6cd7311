"""Reads a journal once, and prints its report."""

import dataclasses
import json
from collections.abc import Callable

import click

from service.history.reading import Catalogue, read_entries
from service.history.stories import Chronicle
from service.journal.interface import Journal
from service.reports import statistics
from service.reports.leads import Lead
from service.reports.statistics import Row, Statistics
from service.reports.surveillance import Surveillance
from service.tables import print_csv, print_table

EVIDENCE_SHOWN = 3


@dataclasses.dataclass(frozen=True)
class Report:
    statistics: list[Row]
    leads: list[Lead]


async def compile_report(journal: Journal, since: str, until: str, advance: Callable[[], None]) -> Report:
    """Of the trading days dated `since` to `until`."""
    catalogue, chronicle = Catalogue(), Chronicle()
    figures, surveillance = Statistics(catalogue), Surveillance(catalogue)
    async for entry in read_entries(journal, catalogue, lambda *_: advance()):
        if since <= entry.date <= until:
            figures.add_other_trades(entry)
            surveillance.add(entry)
            for story in chronicle.follow(entry.day, entry.batch, entry.time, entry.command, entry.events):
                figures.add_auction(story)
                surveillance.add_auction(story, entry)
    return Report(figures.rows(), surveillance.leads())


def print_report(report: Report, format: str, leads_only: bool) -> None:
    leads = [dataclasses.asdict(lead) for lead in report.leads]
    if format == "json":
        click.echo(
            json.dumps({"leads": leads} if leads_only else {"statistics": report.statistics, "leads": leads}, indent=2)
        )
    elif format == "csv" and leads_only:
        columns = [field.name for field in dataclasses.fields(Lead)]
        print_csv(columns, [lead | {"evidence": "; ".join(lead["evidence"])} for lead in leads])
    elif format == "csv":
        print_csv(statistics.columns(), report.statistics)
    else:
        if not leads_only:
            _print_statistics(report.statistics)
        print_table([lead | {"evidence": _some(lead["evidence"])} for lead in leads], "Surveillance leads")


def _print_statistics(rows: list[Row]) -> None:
    def of_endings(key: str) -> bool:
        return key.startswith(("ended_", "early_"))

    print_table([{key: row[key] for key in row if not of_endings(key)} for row in rows], "Auctions (515A.08)")
    click.echo()
    endings = [
        {key.removeprefix("ended_"): row[key] for key in row if of_endings(key) or key in ("class", "size")}
        for row in rows
    ]
    print_table(endings, "Endings")
    click.echo()


def _some(evidence: list[str]) -> str:
    return "; ".join(evidence[:EVIDENCE_SHOWN]) + ("; ..." if len(evidence) > EVIDENCE_SHOWN else "")
