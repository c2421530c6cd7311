"""What earlier revisions of the rules did, so that an old journal still reproduces its own events.

A change to any outcome needs a new revision, and a name here for the behaviour that it replaces.
"""

from typing import Final, final

FIRST_REVISION: Final = 1
REVISION: Final = 3


@final
class Legacy:
    """All false under today's rules."""

    def __init__(self, revision: int) -> None:
        self.revision = revision
        first = revision == FIRST_REVISION
        self.managed_interest_trades_stale = first
        self.sweep_skips_customers = first
        self.ioc_ends_through_stop = first
        self.returned_contracts_end_no_auction = first
        self.requote_loses_tier = first
        self.own_interest_competes = first
        self.responses_are_not_raised = first
        self.leftover_responses_pass_customers = first
        self.route_timers_take_no_response = first
        self.collar_spares_auctions_and_strategies = first
        self.auction_legs_in_first = first
        self.net_prices_are_passed_over = first  # and booked prices bound no leg: see `complex.first_revision`
