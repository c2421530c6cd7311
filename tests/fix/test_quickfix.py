"""Every message, with a real QuickFIX initiator that validates against the shipped dictionary."""

import asyncio
import subprocess
import sys

from primebook import Side
from primebook.wire.fix.layouts import MESSAGE_TYPES
from support.api import open_api
from support.fix import QuickFixFirm, cross, legs, now, shown, terms
from support.processes import REPOSITORY


async def test_every_message(venue, call, tmp_path):
    firm, drop = [QuickFixFirm(tmp_path, *names, venue.address("fix")) for names in (("FIX01", "FX01"), ("DROP1", ""))]
    await asyncio.gather(*map(venue.stack.enter_async_context, (firm, drop)))
    maker, spread = await venue.member("MM001"), legs((venue.series(5), 1), (venue.series(7), -1))
    await maker.quote(1, (90, 5), (110, 5))
    await maker.quote(5, (90, 5), (110, 5))
    await maker.quote(7, (50, 5), (60, 5))
    agency, contra = (f"11={name}|78=1|80=5|204=0|9946=FX01|" for name in "YZ")
    requests = [
        ("D", f"11=A|{call}54=1|{terms(7, 1.10)}", ["8 0", "8 1"]),
        ("G", f"11=B|41=A|{call}54=1|{terms(8, 1.00)}", ["8 5"]),
        ("H", "11=B|55=XYZ|54=1|", ["8 1"]),
        ("F", f"11=C|41=B|{call}54=1|38=8|60={now()}|", ["8 4"]),
        ("F", f"11=D|41=B|60={now()}|", ["9 -"]),
        ("AB", f"11=M|167=MLEG|{terms(6, 0.40)}{spread}", ["8 0"]),
        ("AC", f"11=N|41=M|167=MLEG|{terms(6, 0.60)}{spread}", ["8 5", "8 1", "8 1", "8 1"]),
        ("F", f"11=O|60={now()}|9100=31|", ["8 4"]),
        ("s", cross("P", call, 1, 50, 1.05, "549=2|9040=2|9044=1.03|"), ["8 0", "8 0"]),
        ("D", f"11=R|{call}54=2|{terms(5, 1.04, tif=9)}9385=1|", ["8 0"]),
        (
            "As",
            f"548=Q|549=2|38=5|40=2|44=1|60={now()}|73=2|{agency}{contra}{spread.replace('564=O|', '564=O|9564=O|')}",
            ["8 8", "8 8"],
        ),
        ("D", f"11=E|{call}54=1|{terms(1, 1.0)}".replace("77=O|", ""), ["j -"]),
        ("H", f"11={31 * 'x'}|55=XYZ|", ["3 -"]),
        ("j", "45=2|372=8|380=0|", []),
    ]
    told = []
    for type, body, answers in requests:
        told += (news := await firm.ask(type, body))
        assert shown(news, "35 150") == answers, body
    await maker.advance_clock(100)
    await (await open_api(venue))("POST", "/api/trades/1/bust", json={"reason": "obvious error"})
    told += await firm.news() + (copies := await drop.news())
    assert {each[17] for each in copies if each[57] == "FX01"} == {
        each[17] for each in told if 32 in each and each[57] == "FX01"
    }
    firm.write(b"expect 1")
    firm.send("1", "112=gap|")
    again = [await firm.read()]
    while again[-1].get(17) != told[-len(copies) - 1][17]:
        again.append(await firm.read())
    assert shown([each for each in again if each[35] == "8"], "17") == shown(
        [each for each in told[: -len(copies)] if each[35] == "8"], "17"
    )
    firm.process.stdin.close()
    while again[-1][35] != "5":
        again.append(await firm.read())
    covered = {each[35] for each in told + again} | {type for type, _, _ in requests} | set("A012")  # which it needed
    assert covered == set(MESSAGE_TYPES)


async def test_the_example_runs_a_prime(harness):
    await harness.start(manual=False)
    await (await harness.member("BRK01")).order(3, Side.SELL, 5, 70)
    command = [sys.executable, REPOSITORY / "examples/fix_initiator.py", harness.address("fix")]
    result = await asyncio.to_thread(subprocess.run, command, capture_output=True, text=True, check=True, timeout=60)
    assert "agency: status 2, 0 open. 45 at 0.70" in result.stdout
