"""Every tag that the venue reads or writes."""

from enum import StrEnum
from typing import Final, final


class Type(StrEnum):
    """As a QuickFIX dictionary spells them."""

    STRING = "STRING"
    MULTIPLEVALUESTRING = "MULTIPLEVALUESTRING"
    EXCHANGE = "EXCHANGE"
    DATA = "DATA"
    CHAR = "CHAR"
    BOOLEAN = "BOOLEAN"
    INT = "INT"
    LENGTH = "LENGTH"
    QTY = "QTY"
    PRICE = "PRICE"
    UTCTIMESTAMP = "UTCTIMESTAMP"
    MONTHYEAR = "MONTHYEAR"
    DAYOFMONTH = "DAYOFMONTH"
    LOCALMKTDATE = "LOCALMKTDATE"


@final
class Field:
    def __init__(
        self, tag: int, name: str, type: Type, codes: str = "", size_max: int = 64, lacking: str = "", known: str = ""
    ) -> None:
        """A field that has `codes` may have no other value. `known` only names some of those that it may have."""
        self.tag = tag
        self.name = name
        self.type = type
        self.codes = {pair.partition("=")[0]: pair.partition("=")[2] for pair in codes.split()}  # each with its meaning
        self.names = {pair.partition("=")[2]: pair.partition("=")[0] for pair in (codes or known).split()}
        self.size_max = size_max
        self.lacking = lacking  # the feature that it asks for, if the venue does not have it


FIELDS: Final = {
    field.tag: field
    for field in [
        Field(1, "Account", Type.STRING, size_max=10),
        Field(6, "AvgPx", Type.PRICE),
        Field(7, "BeginSeqNo", Type.INT),
        Field(8, "BeginString", Type.STRING),
        Field(9, "BodyLength", Type.INT),
        Field(10, "CheckSum", Type.STRING),
        Field(11, "ClOrdID", Type.STRING, size_max=30),
        Field(14, "CumQty", Type.QTY),
        Field(16, "EndSeqNo", Type.INT),
        Field(17, "ExecID", Type.STRING),
        Field(
            18, "ExecInst", Type.MULTIPLEVALUESTRING, size_max=20, known="X=LAST_PRIORITY f=ISO o=CANCEL_ON_DISCONNECT"
        ),
        Field(20, "ExecTransType", Type.CHAR, "0=NEW 1=CANCEL 2=CORRECT 3=STATUS"),
        Field(21, "HandlInst", Type.CHAR, "1=AUTOMATED 2=AUTOMATED_PUBLIC 3=MANUAL"),
        Field(31, "LastPx", Type.PRICE),
        Field(32, "LastShares", Type.QTY),
        Field(34, "MsgSeqNum", Type.INT),
        Field(35, "MsgType", Type.STRING),
        Field(36, "NewSeqNo", Type.INT),
        Field(37, "OrderID", Type.STRING),
        Field(38, "OrderQty", Type.QTY),
        Field(
            39,
            "OrdStatus",
            Type.CHAR,
            "0=NEW 1=PARTIALLY_FILLED 2=FILLED 4=CANCELED 5=REPLACED 6=PENDING_CANCEL 8=REJECTED",
        ),
        Field(40, "OrdType", Type.CHAR, "1=MARKET 2=LIMIT"),
        Field(41, "OrigClOrdID", Type.STRING, size_max=30),
        Field(42, "OrigTime", Type.UTCTIMESTAMP),
        Field(43, "PossDupFlag", Type.BOOLEAN),
        Field(44, "Price", Type.PRICE),
        Field(45, "RefSeqNum", Type.INT),
        Field(49, "SenderCompID", Type.STRING, size_max=32),
        Field(50, "SenderSubID", Type.STRING, size_max=32),
        Field(52, "SendingTime", Type.UTCTIMESTAMP),
        Field(54, "Side", Type.CHAR, "1=BUY 2=SELL"),
        Field(55, "Symbol", Type.STRING, size_max=11),
        Field(56, "TargetCompID", Type.STRING, size_max=32),
        Field(57, "TargetSubID", Type.STRING, size_max=32),
        Field(58, "Text", Type.STRING, size_max=1000),
        Field(
            59,
            "TimeInForce",
            Type.CHAR,
            "0=DAY 1=GOOD_TILL_CANCEL 2=AT_THE_OPENING "
            "3=IMMEDIATE_OR_CANCEL 9=AUCTION_OR_CANCEL A=SETTLEMENT_AUCTION_ONLY",
        ),
        Field(60, "TransactTime", Type.UTCTIMESTAMP),
        Field(73, "NoOrders", Type.INT),
        Field(76, "ExecBroker", Type.STRING, known="DNR=DO_NOT_ROUTE"),
        Field(77, "OpenClose", Type.CHAR, "O=OPEN C=CLOSE"),
        Field(78, "NoAllocs", Type.INT),
        Field(79, "AllocAccount", Type.STRING, lacking="directed orders"),
        Field(80, "AllocShares", Type.QTY),
        Field(95, "RawDataLength", Type.LENGTH),
        Field(96, "RawData", Type.DATA),
        Field(97, "PossResend", Type.BOOLEAN),
        Field(98, "EncryptMethod", Type.INT),
        Field(102, "CxlRejReason", Type.INT, "0=TOO_LATE 1=UNKNOWN_ORDER 2=SEE_TEXT 3=ALREADY_PENDING"),
        Field(
            103,
            "OrdRejReason",
            Type.INT,
            "0=SEE_TEXT 1=UNKNOWN_SYMBOL 2=CLOSED 3=OVER_A_LIMIT "
            "4=TOO_LATE 5=UNKNOWN_ORDER 6=DUPLICATE 8=STALE 11=UNSUPPORTED",
        ),
        Field(108, "HeartBtInt", Type.INT),
        Field(109, "ClientID", Type.STRING, size_max=4),
        Field(112, "TestReqID", Type.STRING),
        Field(115, "OnBehalfOfCompID", Type.STRING, size_max=32),
        Field(116, "OnBehalfOfSubID", Type.STRING, size_max=32),
        Field(122, "OrigSendingTime", Type.UTCTIMESTAMP),
        Field(123, "GapFillFlag", Type.BOOLEAN),
        Field(128, "DeliverToCompID", Type.STRING, size_max=32),
        Field(129, "DeliverToSubID", Type.STRING, size_max=32),
        Field(141, "ResetSeqNumFlag", Type.BOOLEAN),
        Field(
            150,
            "ExecType",
            Type.CHAR,
            "0=NEW 1=PARTIAL_FILL 2=FILL 4=CANCELED 5=REPLACED 6=PENDING_CANCEL 8=REJECTED D=RESTATED",
        ),
        Field(151, "LeavesQty", Type.QTY),
        Field(167, "SecurityType", Type.STRING, "OPT=OPTION MLEG=MULTILEG"),
        Field(200, "MaturityMonthYear", Type.MONTHYEAR),
        Field(201, "PutOrCall", Type.INT, "0=PUT 1=CALL"),
        Field(202, "StrikePrice", Type.PRICE),
        Field(203, "CoveredOrUncovered", Type.INT, "0=COVERED 1=UNCOVERED"),
        Field(
            204,
            "CustomerOrFirm",
            Type.INT,
            "0=CUSTOMER 1=FIRM 2=BROKER_DEALER 4=MARKET_MAKER 5=AWAY_MARKET_MAKER 8=PROFESSIONAL_CUSTOMER",
        ),
        Field(205, "MaturityDay", Type.DAYOFMONTH),
        Field(207, "SecurityExchange", Type.EXCHANGE),
        Field(369, "LastMsgSeqNumProcessed", Type.INT),
        Field(371, "RefTagID", Type.INT),
        Field(372, "RefMsgType", Type.STRING),
        Field(373, "SessionRejectReason", Type.INT),
        Field(379, "BusinessRejectRefID", Type.STRING),
        Field(380, "BusinessRejectReason", Type.INT, known="3=UNSUPPORTED_TYPE 5=FIELD_MISSING"),
        Field(434, "CxlRejResponseTo", Type.CHAR, "1=CANCEL 2=REPLACE"),
        Field(439, "ClearingFirm", Type.STRING, size_max=5),
        Field(440, "ClearingAccount", Type.STRING, size_max=5),
        Field(442, "MultiLegReportingType", Type.CHAR, "2=LEG 3=STRATEGY"),
        Field(467, "IndividualAllocID", Type.STRING, size_max=4),
        Field(528, "OrderCapacity", Type.CHAR, lacking="stock legs"),
        Field(548, "CrossID", Type.STRING, size_max=30),
        Field(549, "CrossType", Type.INT, "1=SOLICITATION 2=PRIME 4=CUSTOMER_CROSS 6=QCC 8=RELATED_FUTURES_CROSS"),
        Field(552, "NoSides", Type.INT),
        Field(553, "Username", Type.STRING),
        Field(554, "Password", Type.STRING),
        Field(555, "NoLegs", Type.INT),
        Field(564, "LegPositionEffect", Type.CHAR, "O=OPEN C=CLOSE"),
        Field(565, "LegCoveredOrUncovered", Type.INT, "0=COVERED 1=UNCOVERED"),
        Field(600, "LegSymbol", Type.STRING, size_max=11),
        Field(608, "LegCFICode", Type.STRING, size_max=6),
        Field(611, "LegMaturityDate", Type.LOCALMKTDATE),
        Field(612, "LegStrikePrice", Type.PRICE),
        Field(623, "LegRatioQty", Type.QTY),
        Field(624, "LegSide", Type.CHAR, "1=BUY 2=SELL 5=SELL_SHORT 6=SELL_SHORT_EXEMPT"),
        Field(654, "LegRefID", Type.STRING, size_max=5),
        Field(810, "UnderlyingPx", Type.PRICE),
        Field(879, "UnderlyingQty", Type.QTY),
        Field(1003, "TradeID", Type.STRING),
        Field(1090, "MaxPriceLevels", Type.STRING, size_max=4),
        Field(1126, "OrigTradeID", Type.STRING),
        Field(9018, "ComplexAuctionInstruction", Type.STRING, known="A=ON_ARRIVAL O=AUCTION_ONLY"),
        Field(9020, "CorrectionType", Type.INT, "1=NONE 2=PRICE_OR_SIZE"),
        Field(9021, "CorrectionNumber", Type.INT),
        Field(9040, "AutoMatch", Type.INT, "1=NO_LIMIT 2=TO_A_LIMIT"),
        Field(9044, "AutoMatchLimit", Type.PRICE),
        Field(9100, "RequestType", Type.INT),
        Field(9372, "StockClearingAccount", Type.STRING, lacking="stock legs"),
        Field(9385, "AuctionID", Type.INT),
        Field(9449, "BillingMPID", Type.STRING, size_max=4),
        Field(9564, "ContraLegPositionEffect", Type.CHAR, "O=OPEN C=CLOSE"),
        Field(9565, "ContraLegCoveredOrUncovered", Type.INT, "0=COVERED 1=UNCOVERED"),
        Field(9624, "LegStockInstruction", Type.STRING, lacking="stock legs"),
        Field(9732, "Attributable", Type.BOOLEAN),
        Field(9811, "StockDelta", Type.STRING),
        Field(9812, "StockTradeTime", Type.STRING),
        Field(9813, "StockVenue", Type.STRING),
        Field(9946, "ExecutingMPID", Type.STRING, size_max=4),
    ]
}


def title(tag: int) -> str:
    return f"tag {tag} ({FIELDS[tag].name})" if tag in FIELDS else f"tag {tag}"
