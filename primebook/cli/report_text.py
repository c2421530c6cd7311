"""A report as tables, CSV or JSON."""

import dataclasses
import json

import click

from primebook.audit import statistics
from primebook.audit.leads import Lead
from primebook.audit.report import Report
from primebook.audit.statistics import Row
from primebook.cli.tables import print_csv, print_table

EVIDENCE_SHOWN = 3
DUTY_TITLES = {
    "widths": "Quotes that were too wide (603(b)(4))",
    "days": "Continuous quoting by day (604)",
    "months": "Continuous quoting by month (604)",
}


def print_report(report: Report, format: str, leads_only: bool) -> None:
    leads = [dataclasses.asdict(lead) for lead in report.leads]
    if format == "json":
        parts: dict[str, object] = {} if leads_only else {"statistics": report.statistics}
        parts["leads"] = leads
        if report.duties:
            parts["duties"] = report.duties
        click.echo(json.dumps(parts, indent=2))
    elif format == "csv" and leads_only:
        columns = [field.name for field in dataclasses.fields(Lead)]
        print_csv(columns, [lead | {"evidence": "; ".join(lead["evidence"])} for lead in leads])
    elif format == "csv":
        print_csv(statistics.columns(), report.statistics)
    else:
        if not leads_only:
            _print_statistics(report.statistics)
            _print_duties(report.duties)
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


def _print_duties(tables: dict[str, list[Row]]) -> None:
    for name, rows in tables.items():
        shown = [row | {"widest": f"{row['widest']:.2f}"} if "widest" in row else row for row in rows]
        print_table(shown, DUTY_TITLES[name])
        click.echo()


def _some(evidence: list[str]) -> str:
    return "; ".join(evidence[:EVIDENCE_SHOWN]) + ("; ..." if len(evidence) > EVIDENCE_SHOWN else "")
