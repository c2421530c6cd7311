"""Wire messages in words, and as JSON."""

from collections.abc import Mapping
from typing import Any

import msgspec

from primebook.audit.wording import option_name
from primebook.prices import dollars
from primebook.wire import ctom, feeds, mei
from primebook.wire.layout import Message, layout_of

_SALE_CONDITIONS = {
    "S": "ISO",
    "a": "PRIME",
    "b": "ISO PRIME",
    "c": "cross",
    "f": "complex",
    "g": "cPRIME",
    "j": "legged",
    "J": "reopening",
}


def series_name(series: feeds.Series | mei.SeriesUpdate) -> str:
    expiry = f"{series.expiry[:4]}-{series.expiry[4:6]}-{series.expiry[6:]}"
    return option_name(series.root, expiry, series.strike, series.call_or_put == "C")


def as_record(message: Message) -> dict[str, Any]:
    """Prices stay in cents."""
    return {"code": message.code.decode(), "message": type(message).__name__, **msgspec.to_builtins(message)}


def field_by_field(message: Message) -> str:
    values = zip(layout_of(type(message)).fields, msgspec.structs.astuple(message))
    words = [
        f"{field.name}={dollars(value) if 'P' in field.wire.name and value is not None else value}"
        for field, value in values
        if field.name not in ("nanoseconds", "time") and value != ""
    ]
    return " ".join([type(message).__name__, *words])


def feed_line(message: Message, names: Mapping[int, str]) -> str:
    name = _instrument_name(message, names)
    match message:
        case feeds.Series():
            return f"listed  {series_name(message)} as product {message.product}"
        case ctom.Strategy():
            legs = (f"{leg.side} {leg.ratio} {names.get(leg.product, leg.product)}" for leg in message.legs)
            return f"listed  {name}: {', '.join(legs)}"
        case ctom.StrategySale():
            return (
                f"trade   {name}: {message.size} at {dollars(message.price)}{', legged' * (message.condition == 'L')}"
            )
        case feeds.LiquidityEvent(type="O"):
            left = f"{message.imbalance_size} left to {message.side}"
            return f"opening {name}: {message.matched_size} would trade at {dollars(message.price)}, with {left}"
        case feeds.LiquidityEvent() | ctom.ComplexLiquidityEvent():
            kind = "route" if message.type == "R" else "RFR"
            return f"{kind:7} {name}: {message.side} {message.size} at {dollars(message.price)}, event {message.event}"
        case feeds.LastSale():
            condition = _SALE_CONDITIONS.get(message.condition)
            return f"trade   {name}: {message.size} at {dollars(message.price)}{f', {condition}' if condition else ''}"
        case feeds.OneSide() | ctom.OneSide():
            return f"{'bid' if message.side == 'buy' else 'offer':7} {name}: {_side(message.price, message.size)}"
        case feeds.BothSides() | ctom.StrategyTop():
            sides = f"{_side(message.bid, message.bid_size)} / {_side(message.offer, message.offer_size)}"
            return f"top     {name}: {sides}{', not trading' if message.bid_condition == 'T' else ''}"
        case feeds.UnderlyingStatus(status="O"):
            return f"waiting {message.underlying}, in pre-open"
        case feeds.UnderlyingStatus():
            return f"{'halted' if message.status == 'H' else 'resumed':7} {message.underlying}"
        case feeds.SystemState():
            return f"{'closed' if message.status == 'C' else 'opened':7} session {message.session}"
    return field_by_field(message)


def _instrument_name(message: Message, names: Mapping[int, str]) -> str:
    if isinstance(message, feeds.LiquidityEvent | feeds.LastSale | feeds.OneSide | feeds.BothSides):
        return names.get(message.product, f"product {message.product}")
    if isinstance(
        message, ctom.Strategy | ctom.StrategySale | ctom.ComplexLiquidityEvent | ctom.OneSide | ctom.StrategyTop
    ):
        return f"strategy {message.strategy}"
    return ""


def _side(price: int, size: int) -> str:
    return f"{dollars(price)}x{size}" if size else "none"
