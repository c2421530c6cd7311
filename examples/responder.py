"""A market maker that answers every PRIME, a cent better than its initiating price.

python examples/responder.py [GATEWAY AIS]
"""

import asyncio
import sys

from primebook import FeedSubscriber, MemberClient, PrimebookError, RequestRejected, Side, dollars
from primebook.wire import feeds, mei


async def answer_auctions(maker: MemberClient, ais: FeedSubscriber) -> None:
    async for update in ais:
        rfr = update.message
        if isinstance(rfr, feeds.LiquidityEvent) and rfr.type == "P":
            price = rfr.price - 1 if rfr.side is Side.BUY else rfr.price + 1
            size = max(1, rfr.size // 2)
            try:
                await maker.equote(rfr.product, rfr.side.opposite, size, price, type="A", event=rfr.event)
            except RequestRejected as rejection:
                print(f"rejected: {rejection}", flush=True)


async def print_fills(maker: MemberClient) -> None:
    async for report in maker.reports():
        if isinstance(report, mei.Execution):
            print(f"filled: {report.side} {report.size} at {dollars(report.price)}", flush=True)


async def main(gateway: str = "127.0.0.1:9001", ais: str = "127.0.0.1:9002") -> None:
    async with (
        MemberClient(gateway, "MM001", "DEMO") as maker,
        FeedSubscriber("ais", ais, "MM001", "DEMO") as feed,
    ):
        print("waiting for auctions", flush=True)
        await asyncio.gather(answer_auctions(maker, feed), print_fills(maker))


if __name__ == "__main__":
    try:
        asyncio.run(main(*sys.argv[1:]))
    except PrimebookError as error:
        sys.exit(f"{error}. Is `primebook serve` running?")
