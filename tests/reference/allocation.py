"""Filling the agency order when an auction ends (Rule 515A(a)(2)(iii) and (b))."""

from .book import booked_at
from .sharing import Division, has_priority, share_responses
from .state import best, beyond, by_time, size_of


class Walk:
    """One pass over the prices up to the stop."""

    def __init__(self, option, ending_sell):
        self.option = option
        self.settings = option.settings
        self.auction = auction = option.auction
        self.ending_sell = ending_sell
        self.priority = option.priority_members()
        self.traded = set()  # firms filled at the prices already passed
        offers = auction.responses + option.resting(-auction.side) + ([ending_sell] if ending_sell else [])
        self.interest = [offer for offer in offers if not beyond(auction.side, offer.booked, auction.stop)]

    def run(self):
        auction = self.auction
        prices = {offer: self.tradable(offer.booked) for offer in self.interest}
        for price in sorted({*prices.values(), auction.stop}, key=lambda price: auction.side * price):
            if auction.agency.left:
                self.fill_at(price, [offer for offer in prices if prices[offer] == price])
        if auction.agency.left:
            self.option.trade(auction.agency, auction.contra, auction.agency.left, self.leftover_price())
        raise_responses(self.option)
        self.fill_customer_bids()

    def tradable(self, price):
        """The price that interest offered at `price` counts as."""
        return price

    def fill_at(self, price, offers):
        auction = self.auction
        division = Division(auction.agency.left, response_cap=auction.size)
        if auction.auto:
            self.divide_auto_match(division, price, offers)
        elif price == auction.stop and not auction.solicitation:
            self.divide_with_contra(division, price, offers)
        else:
            self.divide_by_tiers(division, price, offers)

        if not division.left and price != auction.stop and self.crowds_out_customers(price, offers):
            price = self.step_up(price)
        for seller, size in division.shares.items():
            self.option.trade(auction.agency, seller, size, price)
        self.traded |= self.firms(seller for seller in division.shares if self.competes(seller))

    def step_up(self, price):
        """The cent of paragraph (K), which may not take a solicitation above the away offer."""
        side = self.auction.side
        if self.auction.solicitation and beyond(side, price + side, self.option.away_best(-side)):
            return price
        return self.tradable(price + side)

    def firms(self, offers):
        return {self.option.venue.firm(offer.member) for offer in offers}

    def is_own(self, offer):
        """Whether this is interest of the initiating firm, and not for a public customer."""
        return self.option.venue.same_firm(offer, self.auction.agency) and not offer.public_customer

    def competes(self, offer):
        return offer not in (self.auction.contra, self.ending_sell) and not self.is_own(offer)

    def is_priority(self, offer):
        kept = offer.kind == "response" and has_priority(offer, self.auction.requoting)
        return kept or has_priority(offer, self.priority)

    def divide_auto_match(self, division, price, offers):
        """Paragraph (I)."""
        auction = self.auction
        at_stop = price == auction.stop
        matched = sum(division.room(offer) for offer in offers if offer.kind == "response" and not self.is_own(offer))
        falls_short = sum(division.room(offer) for offer in offers) + matched < division.left
        leftover_at_limit = self.settings.auto_match_leftover == "limit" and auction.auto_limit is not None
        if beyond(auction.side, auction.auto_limit, price) or not (matched or at_stop):
            self.divide_by_tiers(division, price, offers)
        elif falls_short and (not at_stop or leftover_at_limit):
            division.in_time_order(offers)
            division.give(auction.contra, matched)
        else:
            self.divide_with_contra(division, price, offers)

    def divide_by_tiers(self, division, price, offers):
        division.in_time_order(self.customers(offers))
        division.in_time_order([offer for offer in offers if offer is self.ending_sell])
        for group in self.pro_rata_groups(price, offers):
            division.pro_rata(group)

    def divide_with_contra(self, division, price, offers):
        auction = self.auction
        division.in_time_order(self.customers(offers))
        base = division.left if auction.auto else auction.size
        own = [offer for offer in offers if self.is_own(offer)]
        others = [offer for offer in offers if offer not in own]
        division.in_time_order([offer for offer in others if offer is self.ending_sell])
        if not auction.last:
            division.give(auction.contra, max(1, (base * self.percent(offers) + 50) // 100))
        for group in self.pro_rata_groups(price, others):
            division.pro_rata(group)
        division.pro_rata(own)
        division.give(auction.contra, division.left)

    def customers(self, offers):
        return [offer for offer in offers if offer.customer and offer is not self.ending_sell]

    def percent(self, offers):
        """The contra's percentage, which depends on how many members compete with it (515A.11)."""
        offers = [offer for offer in offers if self.competes(offer)]
        if self.settings.count_filled:
            members = self.firms(offers) | self.traded
        else:
            members = self.firms(offer for offer in offers if not offer.customer)
        return self.settings.sole_percent if len(members) == 1 else self.settings.percent

    def pro_rata_groups(self, price, offers):
        """Everything behind the customers, the ending sell and the entitlement, as groups in order of rank."""
        rank = self.iso_rank if self.auction.iso else self.plain_rank
        ranks = {offer: rank(offer, price) for offer in offers if not offer.customer and offer is not self.ending_sell}
        return [[offer for offer in ranks if ranks[offer] == place] for place in sorted(set(ranks.values()))]

    def plain_rank(self, offer, price):
        auction = self.auction
        priority = self.is_priority(offer)
        if not auction.solicitation and price == auction.old_offer and offer.time in auction.old_interest:
            return 1 if priority else 2  # paragraph (J)
        return 3 if priority else 4

    def iso_rank(self, offer, _price):
        auction = self.auction
        if offer.kind == "response" and has_priority(offer, auction.swept):
            return 1
        if not self.is_priority(offer):
            return 4
        if offer.member in auction.swept:
            return 1
        if offer.member in auction.quoted_stop:
            return 2
        return 3

    def leftover_price(self):
        """Where the contra sells the balance under `auto_match_leftover = limit`."""
        option, auction, side = self.option, self.auction, self.auction.side
        assert auction.auto_limit is not None
        floors = [auction.auto_limit, option.away_best(side)]
        if option.booked_best(side) is not None:
            floors.append(option.booked_best(side) + side)
        return self.tradable(best(-side, [best(side, floors), auction.stop]))

    def customer_bids(self):
        return by_time(order for order in self.option.resting(self.auction.side) if order.customer)

    def crowds_out_customers(self, price, offers):
        """Paragraph (K): customers bid this price too, and there is not enough for them and the agency order."""
        bids = booked_at(price, self.customer_bids())
        return bool(bids) and size_of(offers) < self.auction.agency.left + size_of(bids)

    def fill_customer_bids(self):
        for bid in self.customer_bids():
            for response, size in share_responses(bid.left, self.responses_at(bid.booked)).items():
                self.option.trade(bid, response, size, bid.booked)

    def responses_at(self, price):
        return booked_at(price, self.auction.responses)


def raise_responses(option):
    """Lift responses to the away bid, below which only a stopped agency order may buy."""
    side = option.auction.side
    for response in option.auction.responses:
        response.booked = best(side, [response.booked, option.away_best(side)])


def allocate_prime(option, ending_sell):
    Walk(option, ending_sell).run()


def allocate_solicitation(option, ending_sell):
    """Fill the agency order whole or not at all. The caller cancels whatever does not trade."""
    auction = option.auction
    side, stop, size = auction.side, auction.stop, auction.size
    walk = Walk(option, ending_sell)
    walk.interest = [offer for offer in walk.interest if not beyond(side, offer.booked, option.away_best(-side))]
    improving = [offer for offer in walk.interest if offer.booked != stop]

    if size_of(improving) >= size:
        walk.run()
    elif any(offer.customer and not beyond(side, offer.booked, stop) for offer in option.resting(-side)):
        if size_of(walk.interest) >= size:
            walk.run()
    elif not beyond(side, stop, option.national_best(-side)) and not beyond(side, option.national_best(side), stop):
        option.trade(auction.agency, auction.contra, size, stop)
