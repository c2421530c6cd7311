"""The `firms` and `duties` tables. The expected groups are model-labelled."""

import re

import pytest

from primebook.config.firms import all_firms
from primebook.config.text import InputError
from support.venues import config_of, venue_table


def line(*mpids, role="orders"):
    return {"secret": "DEMO", "roles": [role], "protocols": ["fix"], "mpids": list(mpids)}


@pytest.mark.parametrize(
    ("logins", "named", "expected"),
    [
        ([line("A", "b")], {}, {"A+B": ["A", "B"]}),
        ([line("A", "B"), line("C", "D"), line("D", "A")], {}, {"A+B+C+D": ["A", "B", "C", "D"]}),
        ([line("A", "B"), line("B", "C")], {"own": ["b"]}, {"OWN": ["B"]}),
        ([line("A", "B"), line("C", "D")], {"A": "c, D"}, {"A": ["C", "D"], "A+B": ["A", "B"]}),
        ([line("BR01", "BR02", role="drop")], {}, {}),
    ],
)
def test_logins_group_the_mpids_that_the_table_does_not_name(tmp_path, logins, named, expected):
    table = venue_table() | {"firms": named}
    table["logins"] |= {f"L{number}": login for number, login in enumerate(logins)}
    config = config_of(table, tmp_path)
    assert all_firms(config.file.firms, config.logins) == expected


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"firms": {"A": ["BR01"], "B": ["br01"]}}, "firms.B: BR01 is already in firm A"),
        ({"firms": {"A": ["BR1"]}}, "firms.A: no login has MPID BR1"),
        ({"firms": {"A": ["BR01"], "a": ["BR02"]}}, "firms.a is given twice"),
        ({"firms": {"A": []}}, "firms.A must name at least one MPID"),
        ({"firms": {"BR01+BR02": ["MM01"]}}, "a firm's name is"),
        ({"firms": {"": ["MM01"]}}, "a firm's name is"),
        ({"duties": {"leads": {"BR01": ["XYZ"]}}}, "duties.leads: unknown market maker 'BR01'"),
        ({"duties": {"leads": {"MM01": ["XYY"]}}}, "did you mean XYZ?"),
        ({"duties": {"leads": {"MM01": ["ABC"]}}}, "MM01 is not assigned to class ABC"),
        ({"duties": {"lead_percent": 101}}, "duties.lead_percent must be a whole number from 0 to 100"),
    ],
)
def test_a_mistake_is_named(tmp_path, section, message):
    table = venue_table() | section
    table["logins"]["MM001"]["classes"] = ["XYZ"]
    with pytest.raises(InputError, match=re.escape(message)):
        config_of(table, tmp_path)
