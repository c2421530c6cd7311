// The option chain, and one option's ladder.

import { badge, byId, dollars, element, fillTable, number, pickable, shortName } from "./dom.js";

export function showChain(options, chosen, pick) {
  const row = (option) =>
    pickable(
      option.product === chosen,
      () => pick(option.product),
      element("td", option.name),
      number(option.bid_size || "", ".quiet"),
      number(dollars(option.bid), ".buy"),
      number(dollars(option.offer), ".sell"),
      number(option.offer_size || "", ".quiet"),
      number(`${dollars(option.away_bid)} × ${dollars(option.away_offer)}`, ".quiet"),
      element("td.held", badge(option.held_by)),
    );
  const headings = ["Option", ">Size", ">Bid", ">Offer", ">Size", ">ABBO", "Held by"];
  fillTable(byId("chain"), headings, options.map(row), "No options are listed.");
}

export function showLadder(book) {
  const [bids, offers] = [book.bids.slice(0, 5), book.offers.slice(0, 5)];
  const most = Math.max(1, ...[...bids, ...offers].map((level) => level.shown));
  const hidden = ["pre_open", "imbalance"].includes(book.held_by) ? "waiting" : "managed";
  const depth = (level, side) => {
    const notes = [level.customer && `${level.customer} customer`, level.booked > level.shown && `${level.booked - level.shown} ${hidden}`];
    const bar = element(`i.${side}`, { style: { width: `${(100 * level.shown) / most}%` } });
    return element("td.depth", bar, element("span", level.shown || "", " ", element("small", notes.filter(Boolean).join(", "))));
  };
  const row = (side) => (level) => element("tr", number(level.price === null ? "market" : dollars(level.price), `.${side}`), depth(level, side));
  byId("ladder-name").textContent = shortName(book.name);
  fillTable(byId("ladder"), [">Price", "Displayed"], [...offers.reverse().map(row("sell")), ...bids.map(row("buy"))], "The book is empty.");
}
