"""A cancel or a replace that is refused leaves its order as it was."""

import pytest

from support.fix import now, shown, terms


@pytest.mark.parametrize(("type", "done"), [("F", "4"), ("G", "5")])
async def test_an_order_id_must_be_that_of_the_order_named(venue, call, type, done):
    firm = await venue.firm()
    (own,) = shown(await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.0)}"), "37")
    (other,) = shown(await firm.ask("D", f"11=B|{call}54=1|{terms(5, 1.0)}"), "37")
    rest = f"60={now()}|" if type == "F" else f"{call}54=1|{terms(6, 1.0)}"
    (refusal,) = shown(await firm.ask(type, f"11=C|41=A|37={other}|{rest}"), "35 39 58")
    assert refusal.startswith("9 0 0: does_not_match: tag 37")
    assert shown(await firm.ask(type, f"11=D|41=A|37={own}|{rest}"), "150 37") == [f"{done} {own}"]


async def test_a_replace_cannot_make_an_order_immediate_or_cancel(venue, call):
    firm = await venue.firm()
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.0)}")
    (refusal,) = shown(await firm.ask("G", f"11=B|41=A|{call}54=1|{terms(6, 1.0, tif=3)}"), "35 39 434 58")
    assert refusal.startswith("9 0 2 0: not_supported: tag 59")
    assert shown(await firm.ask("H", "11=A|55=XYZ|"), "11 39 59 151") == ["A 0 0 5"]
