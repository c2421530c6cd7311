// The latest trades and auctions, and the one that has been picked.

import { call } from "./api.js";
import { picture } from "./auction.js";
import { badge, byId, dollars, element, fact, fillTable, number, pickable, shortName, when, words } from "./dom.js";
import { tryOut } from "./what-if.js";

const state = { auction: null, trade: null, paused: false, pointedAt: null, filter: "" };

// Rows stay where they are while someone is aiming at one.
const isHeld = (id) => state.pointedAt === id || byId(id).querySelector(":focus-visible") !== null;

export const filterQuery = () => `filter=${encodeURIComponent(byId("filter").value)}`;

const named = (party, clOrdId) => (clOrdId ? `${party}, ClOrdID ${clOrdId}` : party);

export function showTrades(trades) {
  if (isHeld("trades") && byId("trades").querySelector(".pick")) return;
  const row = (trade) =>
    pickable(
      state.trade === `${trade.day}/${trade.id}`,
      () => openTrade(trade),
      when(trade.time),
      number(trade.id, ".quiet"),
      element("td", shortName(trade.name)),
      number(trade.size),
      number(dollars(trade.price)),
      element("td", trade.context !== "book" && badge(trade.context)),
    );
  fillTable(byId("trades"), ["Time", ">ID", "Option", ">Size", ">Price", ""], trades.map(row), "Nothing has traded yet.");
}

export function showAuctions(running, finished, filter) {
  if ((state.paused || isHeld("auctions")) && filter === state.filter) return;
  state.filter = filter;
  const cells = (each, ending) => [
    element("td", badge(each.kind)),
    element("td.clip", { title: each.name }, shortName(each.name)),
    element(`td.${each.side}`, `${each.side} ${each.size} at ${dollars(each.price)}`),
    element("td.quiet", ending),
  ];
  const live = running.map((each) => element("tr.running", element("td", "now"), cells(each, `${each.ms_left} ms left`)));
  const over = finished.map((each) => {
    const [key, row] = [`${each.day}/${each.id}`, [when(each.time), ...cells(each, words(each.ending))]];
    return each.day ? pickable(key === state.auction, () => openAuction(key), ...row) : element("tr", row);
  });
  const emptyText = byId("filter").value ? "None of the latest auctions has all those words." : "No auction has run yet.";
  fillTable(byId("auctions"), ["Began", "Kind", "In", "Order", "Ending"], [...live, ...over], emptyText);
}

function openTrade(trade) {
  Object.assign(state, { auction: null, trade: `${trade.day}/${trade.id}` });
  history.replaceState(null, "", location.pathname);
  const link = trade.auction > 0 && element("a", { href: `#auction=${trade.day}/${trade.auction}` }, `Auction ${trade.auction}`);
  const corrected = ["busted", "adjusted"].includes(trade.context);
  showDetail(
    element("h2", element("span", `Trade ${trade.id} `, element("small", trade.name)), link),
    element(
      "dl",
      fact("Time", trade.time.slice(0, 12)),
      fact(corrected ? "Now" : "Traded", trade.size ? `${trade.size} at ${dollars(trade.price)}` : "busted"),
      fact("Buyer", named(trade.buyer, trade.buyer_cl_ord_id)),
      fact("Seller", named(trade.seller, trade.seller_cl_ord_id)),
    ),
    element("h3", "Why"),
    element("p", trade.why),
  );
}

// `key` is DAY/ID.
export async function openAuction(key) {
  const path = `api/auctions/${key}`;
  Object.assign(state, { auction: key, trade: null });
  history.replaceState(null, "", `#auction=${key}`);
  const slow = setTimeout(() => state.auction === key && showDetail(element("p.empty", "Looking in the journal…")), 300);
  try {
    const auction = await call(path);
    const actions = element(
      "span",
      element("a", { href: `#auction=${key}`, title: "This address opens the auction again" }, "Link"),
      element("button", { onclick: (event) => exported(event, path, tryInWhatIf) }, "Try in What if"),
      element("button", { onclick: (event) => exported(event, path, (text) => save(`auction-${auction.id}.scn`, text)) }, "Export scenario"),
    );
    if (state.auction === key) showDetail(...picture(auction, actions));
  } catch (error) {
    if (state.auction === key) showDetail(element("p.error", error.message));
  }
  clearTimeout(slow);
}

function showDetail(...children) {
  byId("auction").replaceChildren(...children);
  byId("auction").scrollIntoView({ block: "nearest" });
}

function tryInWhatIf(text) {
  tryOut(text);
  byId("tab-what-if").click();
}

async function exported(event, path, use) {
  event.target.disabled = true;
  try {
    use(await call(`${path}/scenario`));
  } catch (error) {
    byId("auction").append(element("p.error", error.message));
  }
  event.target.disabled = false;
}

function save(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

for (const id of ["trades", "auctions"]) {
  const rows = byId(id);
  rows.onpointerenter = () => (state.pointedAt = id);
  rows.onpointerleave = () => (state.pointedAt = null);
}
byId("pause").onclick = () => {
  state.paused = !state.paused;
  byId("pause").textContent = state.paused ? "Resume" : "Pause";
};
