from datetime import date, time

import pytest

from primebook.config.hours import date_of
from primebook.config.loader import build, parse
from primebook.config.text import InputError
from support.harness import at

HOURS = 'venue.hours = "09:30-16:00"\n'


def schedule(text):
    return build(parse(text, "venue.toml"), "venue.toml").schedule


def test_the_nyse_calendar_has_its_holidays_and_half_days():
    nyse = schedule(HOURS + 'calendar.follow = "NYSE"')
    assert nyse.close_on(date(2026, 12, 24)) == at("2026-12-24 13:00")
    assert nyse.next_opening(at("2026-12-24 13:00")) == at("2026-12-28 09:30")
    assert nyse.next_opening(at("2027-03-25 17:00")) == at("2027-03-29 09:30")  # Good Friday
    assert schedule(HOURS).next_opening(at("2026-12-24 13:00")) == at("2026-12-25 09:30")


def test_the_file_comes_before_the_nyse():
    own = schedule(HOURS + '[calendar]\nfollow = "nyse"\nearly_closes = { 2026-12-24 = "13:15", 2026-12-25 = "10:00" }')
    assert own.closing_time(date(2026, 12, 24)) == time(13, 15)
    assert own.next_opening(at("2026-12-24 14:00")) == at("2026-12-25 09:30")


@pytest.mark.parametrize(
    ("holiday", "day", "closes"),
    [
        ("2027-03-05", "2027-03-04", "13:00:00"),
        ('"5 March 2027"', '"Mar 4, 2027"', '"1:00 PM"'),
        ("20270305", "20270304", '"13:00"'),
    ],
)
def test_dates_and_times_in_any_usual_spelling(holiday, day, closes):
    found = schedule(f"[Calendar]\nHolidays = [{holiday}]\nearly_closes = {{ {day} = {closes} }}")
    assert found.close_on(date(2027, 3, 4)) == at("2027-03-04 13:00")
    assert date_of(found.next_opening(at("2027-03-04 14:00"))) == date(2027, 3, 6)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('calendar.holidays = ["03/05/2027"]', "calendar.holidays: .* could be"),
        (HOURS + 'calendar.early_closes.2027-03-04 = "9:00"', "must be after the opening, 09:30"),
        ('calendar.early_closes.2027-03-04 = "noon"', "must be a US Eastern time"),
        ('calendar = { holidays = [2027-03-04], early_closes.2027-03-04 = "13:00" }', "both a holiday and"),
        ('calendar.follow = "lse"', "one of none, nyse"),
        ('venue.hours = "manual"\ncalendar.follow = "nyse"', "no effect while venue.hours is manual"),
    ],
)
def test_a_fault_is_named(text, error):
    with pytest.raises(InputError, match=error):
        schedule(text)


async def test_a_venue_closes_early_says_so_and_stays_shut_on_the_holiday(harness):
    sections = {"venue": {"hours": "09:30-16:00"}, "calendar": {"follow": "nyse"}}
    venue = await harness.start(start=at("2026-12-23 15:00"), **sections)
    seen = {}
    for moment in ("24 12:59", "24 13:00", "25 10:00", "28 10:00"):
        venue.clock.advance_to(at(f"2026-12-{moment}"))
        venue.sequencer.keep_schedule()
        seen[moment] = venue.is_open and venue.ports.publisher.hours.closes
    assert list(seen.values()) == ["13:00:00", False, False, "16:00:00"]
