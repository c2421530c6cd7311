"""The words that members, the wire and the engine share. The values are code words, and are stored."""

from enum import StrEnum


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"

    @property
    def opposite(self) -> "Side":
        return Side.SELL if self is Side.BUY else Side.BUY


class Origin(StrEnum):
    CUSTOMER = "customer"
    PRO_CUSTOMER = "pro_customer"
    BROKER = "broker"
    FIRM = "firm"
    MM = "mm"
    AWAY_MM = "away_mm"


class TimeInForce(StrEnum):
    DAY = "day"
    GTC = "gtc"
    IOC = "ioc"
    OPG = "opg"
