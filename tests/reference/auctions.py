"""Starting and ending a PRIME or a solicitation (Rule 515A)."""

from . import allocation, book, trials
from .sharing import has_priority
from .state import BUY, SELL, SIDE_NAMES, best, beyond, dollars


def terms_refusal(settings, auction):
    """The checks of a PRIME that do not look at the market."""
    side, stop, size = auction.side, auction.stop, auction.agency.left
    if auction.auto and (auction.last or auction.solicited):
        return "bad_terms"
    if auction.auto_limit is not None and not beyond(side, stop, auction.auto_limit):
        return "bad_terms"
    if not settings.prime or not settings.prime_min_size <= size <= settings.prime_max_size:
        return "not_eligible"
    if auction.contra.origin == "mm":
        return "not_eligible"
    return None


def prime_refusal(option, auction):
    """Why this PRIME cannot start, or None."""
    settings, side, stop, size = option.settings, auction.side, auction.stop, auction.agency.left
    if reason := terms_refusal(settings, auction):
        return reason
    if option.held:
        return "auction_in_progress"
    if option.managed_or_timed(side):
        return "managed_interest"

    bid, offer = option.national_best(BUY), option.national_best(SELL)
    width = None if bid is None or offer is None else offer - bid
    if width is not None and width < 0 and not auction.iso:
        return "crossed_market"
    if width == 1 and size < 50 and (auction.iso or settings.small_orders == "penny_wide"):
        return "penny_wide"
    if not stop_is_good(option, auction):
        return "bad_stop"
    order_on_top = any(order.kind == "order" for order in option.displayed_top(side))
    if order_on_top and not beyond(side, stop, option.displayed_best(side)):
        return "behind_book"
    return None


def stop_is_good(option, auction):
    settings, side, stop = option.settings, auction.side, auction.stop
    if not auction.agency.marketable(stop):
        return False
    if auction.iso:
        return not beyond(side, option.displayed_best(side), stop)
    offer = option.national_best(-side)
    small = auction.agency.left < (500 if settings.mini else 50)
    if settings.small_orders == "improve" and small and stop == offer:
        return False
    return not beyond(side, stop, offer) and not beyond(side, option.national_best(side), stop)


def solicitation_refusal(option, auction):
    """Why this solicitation cannot start, or None."""
    settings = option.settings
    too_small = auction.agency.left < settings.smallest_solicitation()
    if not settings.solicitation or too_small or auction.contra.origin == "mm":
        return "not_eligible"
    if option.held:
        return "auction_in_progress"
    if option.managed_or_timed(auction.side):
        return "managed_interest"
    if not auction.agency.marketable(auction.stop):
        return "bad_stop"
    return None


def customers_beside(option, side, offers):
    """The other customer offers that are booked at the prices of these."""
    prices = {offer.booked for offer in offers}
    return [
        offer for offer in option.resting(-side) if offer.customer and offer.booked in prices and offer not in offers
    ]


def trade_on_entry(option, auction):
    """The trade with managed offers (515A.06), which an ISO PRIME widens into its sweep."""
    side, stop = auction.side, auction.stop
    offers = []
    if option.at_national_best(-side):
        offers = [offer for offer in option.managed_or_timed(-side) if not beyond(side, offer.booked, stop)]
        offers += customers_beside(option, side, offers)
    if auction.iso:
        offers += [offer for offer in option.resting(-side) if beyond(side, stop, offer.booked) and offer not in offers]
    priority = option.priority_members()
    quote_sizes = {offer: offer.left for offer in offers if has_priority(offer, priority)}
    book.take(option, auction.agency, offers)
    auction.swept = {quote.member for quote, size in quote_sizes.items() if quote.left < size}


def start(option, auction):
    venue, side = option.venue, auction.side
    if not auction.solicitation:
        trade_on_entry(option, auction)
    if not auction.agency.left:
        option.cancel(auction.contra)
        return
    auction.size = auction.agency.left
    auction.due = venue.now + option.settings.response_ms
    auction.started = venue.stamp()
    auction.old_offer = option.displayed_best(-side)
    auction.old_interest = [offer.time for offer in option.displayed_top(-side)]
    priority = option.priority_members()
    at_stop = book.booked_at(auction.stop, option.resting(-side))
    auction.quoted_stop = {offer.member for offer in at_stop if has_priority(offer, priority)}
    option.auction = auction
    venue.say("rfr", auction.agency.id, SIDE_NAMES[side], auction.size, dollars(auction.stop))


def response_refusal(option, response):
    auction = option.auction
    if not auction:
        return "no_auction"
    if response.side == auction.side:
        return "wrong_side"
    if beyond(auction.side, response.limit, auction.stop):
        return "worse_than_stop"
    if beyond(auction.side, option.displayed_best(auction.side), response.limit):
        return "crosses_book"
    return None


def respond(option, response):
    auction = option.auction
    side = auction.side
    raised = best(side, [response.limit, option.away_best(side)])
    response.booked = best(-side, [raised, auction.stop])
    response.time = option.venue.stamp()
    auction.responses.append(response)
    if response.booked == option.displayed_best(side):
        end(option, "response_at_book")


def ending_reason(option, order):
    """Why this unrelated order or quote side ends the running auction, or None."""
    auction = option.auction
    buying = order.side == auction.side
    responses = [response.booked for response in auction.responses]
    hits_our_book = order.marketable(option.displayed_best(-order.side))
    if hits_our_book and order.kind == "quote":
        return "quote_lock"
    if hits_our_book and (order.iso or option.at_national_best(-order.side)):
        return "marketable"
    if buying and any(order.marketable(price) for price in responses):
        return "marketable"
    if not buying and order.kind == "order" and any(beyond(order.side, order.limit, price) for price in responses):
        return "improved"
    if buying and beyond(order.side, trials.resting_price(option, order), auction.stop):
        return "through_stop"
    return None


def midpoint(option, sell):
    """The price at which the sell that ended the auction is offered to the agency order."""
    auction = option.auction
    side = auction.side
    response = best(-side, [response.booked for response in auction.responses]) or auction.stop
    bid = option.national_best(side)
    other = bid if sell.marketable(bid) else sell.limit
    price, half_cent = divmod(response + other, 2)
    if half_cent and other > response:
        price += 1
    return best(side, [price, sell.furthest, option.booked_best(side), book.away_offer(option, sell)])


def end(option, reason, unrelated=None):
    auction = option.auction
    option.venue.say("end", auction.agency.id, reason)
    if auction.solicitation:
        allocation.raise_responses(option)
    ending_sell = None
    if unrelated and unrelated.side != auction.side:
        ending_sell = unrelated
        ending_sell.booked = midpoint(option, ending_sell)

    if auction.solicitation:
        allocation.allocate_solicitation(option, ending_sell)
    else:
        allocation.allocate_prime(option, ending_sell)

    if unrelated and unrelated.side == auction.side:
        book.execute(option, unrelated, auction.responses)
    for order in [auction.agency, auction.contra, *auction.responses]:
        option.cancel(order)
    option.auction = None


def keep_tier(option, members):
    """Name the members whose responses keep their present priority if the command in hand ends the auction."""
    auctioned = option.holder or option
    if auctioned.auction:
        auctioned.auction.requoting = members & auctioned.priority_members()


def come_back(option, order):
    """Handle an order again, whole, after contracts return from an away market. It may first end an auction."""
    if option.auction and (reason := ending_reason(option, order)):
        if order in option.book:
            option.book.remove(order)  # it is incoming now, but keeps its place in time and on any route timer
        end(option, reason, order)
    book.handle_again(option, [order])


def enter(option, order):
    """Bring in a new order, quote side or replacement, which may first end an auction."""
    if option.auction and (reason := ending_reason(option, order)):
        end(option, reason, order)
    book.handle(option, order)
