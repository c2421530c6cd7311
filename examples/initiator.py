"""A broker that puts a customer's order to buy 50 into a PRIME, and prints how it filled.

python examples/initiator.py [GATEWAY TOM]
"""

import asyncio
import sys

from primebook import FeedSubscriber, MemberClient, PrimebookError, RequestRejected, Side, dollars
from primebook.wire import feeds, orders


async def middle_of_market(tom: str, product: int) -> int:
    for _, _, top in await FeedSubscriber("tom", tom, "BRK01", "DEMO").refresh("Q"):
        if isinstance(top, feeds.BothSides) and top.product == product and top.bid_size and top.offer_size:
            return (top.bid + top.offer) // 2
    return 105  # an empty market puts no limit on the initiating price


async def main(gateway: str = "127.0.0.1:9001", tom: str = "127.0.0.1:9003") -> None:
    async with MemberClient(gateway, "BRK01", "DEMO") as client:
        product = min(client.series)
        stop = await middle_of_market(tom, product)
        try:
            pair = await client.prime(product, Side.BUY, 50, stop)
        except RequestRejected as rejection:
            print(f"rejected: {rejection.reason}")
            return
        print(f"auction started: buy 50, guaranteed at {dollars(stop)}")
        async for report in client.reports():
            if isinstance(report, orders.Filled) and report.id == pair.agency:
                print(f"bought {report.size} at {dollars(report.price)}")
                if not report.left:
                    return


if __name__ == "__main__":
    try:
        asyncio.run(main(*sys.argv[1:]))
    except PrimebookError as error:
        sys.exit(f"{error}. Is `primebook serve` running?")
