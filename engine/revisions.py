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
        before_third = revision < 3
        self.equotes_have_no_least_size = before_third
        self.through_stop_goes_by_limit = before_third
        self.own_ending_order_ranks_first = before_third
        self.solicitation_steps_through_away = before_third
        self.route_responses_trade_anywhere = before_third
        self.crosses_pass_managed_interest = before_third
        self.moved_offers_keep_their_rank = before_third
        self.legging_goes_by_time = before_third
        self.any_price_starts_complex_auction = before_third
        self.responses_skip_resting_complex_orders = before_third
        self.complex_prime_passes_bids = before_third
        self.complex_orders_have_no_protection = before_third
        self.range_spans_all_quotes = before_third
        self.imbalance_always_opens = before_third  # and its responses were plain opening-only orders
        self.opening_leftovers_go_by_time = before_third  # and only market orders were protected, and an ISO stayed one
