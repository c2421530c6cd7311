"""The member's library for a primebook venue: a gateway client, a feed subscriber and the wire formats."""

from primebook.client import MemberClient, Pair
from primebook.errors import Disconnected, LoginRefused, NotDelivered, PrimebookError, ProtocolError, RequestRejected
from primebook.prices import cents, dollars
from primebook.subscriber import FeedSubscriber, Update
from primebook.terms import Origin, Side, TimeInForce

__all__ = [
    "Disconnected",
    "FeedSubscriber",
    "LoginRefused",
    "MemberClient",
    "NotDelivered",
    "Origin",
    "Pair",
    "PrimebookError",
    "ProtocolError",
    "RequestRejected",
    "Side",
    "TimeInForce",
    "Update",
    "cents",
    "dollars",
]
