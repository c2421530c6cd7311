"""The end of a run: with the faults over, everyone catches up, and every account of the trading must agree."""

import asyncio
from collections import Counter

from primebook.audit.tables import orders as order_table
from primebook.audit.tables import trades as trade_table
from primebook.audit.tables.reading import Reading, Selection
from primebook.journal import batches
from primebook.journal.location import Location
from simulator.cast import MPIDS, OPTIONS
from simulator.ledger import FIRST_FIX_ORDER_ID, cents
from simulator.sesm_clients import Member

PATIENCE_SECONDS = 40
_PRODUCTS = {(root, f"{strike}.00"): product for product, (root, strike) in OPTIONS.items()}


async def eventually(find_what_is_lacking):
    for _ in range(10 * PATIENCE_SECONDS):
        if not (lacking := await find_what_is_lacking()):
            return
        await asyncio.sleep(0.1)
    raise AssertionError(f"after {PATIENCE_SECONDS} calm seconds, {lacking}")


def assert_same(what, ours, theirs):
    ours, theirs = ({key: value for key, value in each.items() if value} for each in (ours, theirs))
    differences = {
        key: (ours.get(key), theirs.get(key)) for key in {**ours, **theirs} if ours.get(key) != theirs.get(key)
    }
    assert not differences, f"{what} differ: {differences}"


async def reconcile(world):
    await eventually(lambda: _unsettled(world))
    world.operations.put_archives_back()
    await world.operations.call("POST", "reload")
    await eventually(lambda: _unarchived(world))
    await eventually(lambda: _disagreement(world))


async def _unsettled(world):
    if not world.process.is_ready:
        return "the venue is not running"
    for client in world.clients.values():
        if lacking := client.lacks():
            return f"{client} lacks {lacking}"
    _, running = await world.operations.call("GET", "auctions")
    return "an auction is running" if running is None or any("route" not in each["kind"] for each in running) else ""


async def _unarchived(world):
    keep_days = world.process.file["journal"]["keep_days"]
    async with Location(str(world.disk.data)).open(writable=False) as journal:
        async for number, data in journal.scan(await journal.live.first() - 1):
            if day := max((chunk.day for chunk in batches.decode_chunks(number, data)), default=0):
                is_overdue = keep_days and day <= world.record.day - keep_days
                return f"day {day} is still not archived" if is_overdue else ""


async def _disagreement(world):
    """A timer, or midnight, may yet change things while they are being compared. They are then compared again."""
    if unsettled := await _unsettled(world):
        return unsettled
    before = world.record.last_change
    try:
        await _compare_accounts(world)
    except TimeoutError as error:  # its link was still stalled, or cut
        return str(error)
    except AssertionError:
        if world.record.last_change == before:
            raise
        return "the venue is still changing"


async def _compare_accounts(world):
    ledger = world.ledger
    assert not ledger.outlasting(), f"{ledger.outlasting()} outlasted their connections"
    assert_same("the owners' fills and the drop copy's", ledger.owner_fills, ledger.drop_fills)
    sales = Counter((day, trade, price, size) for day, trade, _, bought, price, size in ledger.drop_fills if bought)
    assert_same("ToM's sales and the drop copy's", ledger.sales, sales)
    fills, positions = _corrected_fills(ledger.drop_copy)
    open_orders = {key: order.left for key, order in ledger.orders.items()}
    await _compare_with_the_api(world, open_orders, positions)
    await _compare_with_the_lists(world, open_orders, positions)
    await _compare_with_the_exports(world, open_orders, fills)


def _corrected_fills(drop_copy):
    """Return the price and size of each side of each trade as they stand, and the positions that all fills make."""
    fills, positions = {}, Counter()
    for day, fields in drop_copy:
        if fields.get(442) == "3":
            continue
        mpid, bought, size = fields[57], fields[54] == "1", int(fields[32])
        key, change = (day, int(fields.get(1003, 0)), mpid, bought), size
        if fields[35] == "UCC":
            key = next(each for each in [key, (day - 1, *key[1:])] if fills.get(each, [0] * 3)[2] == fields[42])
            size *= fields[20] == "2"
            change = size - fills[key][1]
        if 1003 in fields:
            fills[key] = (cents(fields[31]), size, fields.get(42) or fields[60])
        positions[mpid, _PRODUCTS[fields[55], fields[202]]] += change if bought else -change
    return {key: (price, size) for key, (price, size, _) in fills.items() if size}, positions


async def _compare_with_the_api(world, open_orders, positions):
    listed_orders, listed_positions = {}, {}
    for mpid in MPIDS:
        for offset in range(0, len(open_orders) + 1, 200):
            status, rows = await world.operations.call("GET", f"members/{mpid}/orders?offset={offset}")
            listed_orders |= {(mpid, row["id"]): row["left"] for row in (rows if status == 200 else [])}
        status, rows = await world.operations.call("GET", f"members/{mpid}/positions")
        listed_positions |= {(mpid, row["product"]): row["net"] for row in (rows if status == 200 else [])}
    assert_same("the members' open orders and the API's", open_orders, listed_orders)
    assert_same("the drop copy's positions and the API's", positions, listed_positions)


async def _compare_with_the_lists(world, open_orders, positions):
    members = [client for client in world.clients.values() if isinstance(client, Member)]
    for member in members:
        member.ask_for_lists()
    await asyncio.sleep(0.3)
    for member in members:
        if member.lists_awaited:
            raise TimeoutError(f"{member}'s lists have not come")
        ours = {("position", product): net for (mpid, product), net in positions.items() if mpid == member.mpid}
        for (mpid, id), left in open_orders.items():
            if mpid == member.mpid and id < FIRST_FIX_ORDER_ID:
                ours["order", id] = left
        assert_same(f"{member}'s lists and its reports", member.listed, ours)


async def _compare_with_the_exports(world, open_orders, fills):
    exported_fills, exported_orders = {}, {}
    async with Location(str(world.disk.data)).open(writable=False) as journal:
        async for row in trade_table.rows(Reading(journal, Selection(), lambda: None)):
            for side in ("buyer", "seller") if row["size"] and row["trade"] else ():
                key = (row["day"], row["trade"], row[f"{side}_mpid"], side == "buyer")
                exported_fills[key] = (cents(row["price"]), row["size"])
        async for row in order_table.rows(Reading(journal, Selection(), lambda: None)):
            exported_orders[row["mpid"], row["id"]] = row["status"] == "open"
            assert bool(row["cl_ord_id"]) == (row["id"] >= FIRST_FIX_ORDER_ID), row
    assert_same("the drop copy's trades and the export's", fills, exported_fills)
    assert_same("the open orders and the export's", dict.fromkeys(open_orders, True), exported_orders)
