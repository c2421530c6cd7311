// The console: polls the admin API while the market is in view, and runs what-if scenarios.

import { byId, dollars, element, fillTable, words } from "./dom.js";
import { picture } from "./auction.js";
import { offerMpids, showOrders, showPositions } from "./members.js";

const POLL_MS = 400;
const PAGE = 200;
const LABELS = { prime: "PRIME", iso_prime: "ISO PRIME", complex_prime: "cPRIME", sweep: "ISO", halt: "halted", pre_open: "pre-open" };
const view = { underlying: "", offset: 0, memberOffset: 0, product: null, auction: null, tab: "market", pointerDown: false };

async function call(path, body) {
  const headers = { Authorization: `Bearer ${sessionStorage.token ?? ""}` };
  const response = await fetch(path, { headers, body, method: body === undefined ? "GET" : "POST" });
  byId("sign-in").hidden = response.status !== 401;
  if (!response.ok) throw new Error((await response.json()).error);
  return response.headers.get("Content-Type").includes("json") ? response.json() : response.text();
}

const badge = (kind) => kind && element(`span.badge.is-${kind}`, LABELS[kind] ?? words(kind));
const number = (value, kind = "") => element(`td.number${kind}`, value);
const when = (time) => element("td.quiet", time.slice(0, 12));
const shortName = (name) => name.replaceAll(/ \d{4}-(\d\d)-(\d\d) /g, " $1/$2 ");

function pickable(chosen, pick, ...cells) {
  const onkeydown = (event) => event.key === "Enter" && pick();
  return element(chosen ? "tr.pick.on" : "tr.pick", { onclick: pick, onkeydown, tabIndex: 0 }, cells);
}

function showStatus(status) {
  const halted = status.halted.length ? ` · halted: ${status.halted.join(", ")}` : "";
  const clock = `${status.time.slice(0, 8)} ET${status.clock === "manual" ? " (manual)" : ""}`;
  const light = element(status.open ? "i.dot.live" : "i.dot");
  byId("status").replaceChildren(light, `${status.open ? "Open" : "Closed"} · ${status.date} · ${clock}${halted}`);
  if (byId("class").length !== status.classes.length) {
    byId("class").replaceChildren(...status.classes.map((name) => element("option", name)));
    byId("class").value = view.underlying ||= status.classes[0];
  }
}

function showChain(options) {
  const row = (option) =>
    pickable(
      option.product === view.product,
      () => change({ product: option.product }),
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
  byId("previous").hidden = view.offset === 0;
  byId("next").hidden = options.length < PAGE;
}

function showLadder(book) {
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

function showTrades(trades) {
  const row = (trade) =>
    element(
      "tr",
      when(trade.time),
      number(trade.id, ".quiet"),
      element("td", shortName(trade.name)),
      number(trade.size),
      number(dollars(trade.price)),
      element("td", trade.context !== "book" && badge(trade.context)),
    );
  fillTable(byId("trades"), ["Time", ">ID", "Option", ">Size", ">Price", ""], trades.map(row), "Nothing has traded yet.");
}

function showAuctions(running, finished) {
  const cells = (each, state) => [
    element("td", badge(each.kind)),
    element("td.clip", { title: each.name }, shortName(each.name)),
    element(`td.${each.side}`, `${each.side} ${each.size} at ${dollars(each.price)}`),
    element("td.quiet", state),
  ];
  const live = running.map((each) => element("tr.running", element("td", "now"), cells(each, `${each.ms_left} ms left`)));
  const over = finished.map((each) => {
    const [path, row] = [`api/auctions/${each.day}/${each.id}`, [when(each.time), ...cells(each, words(each.ending))]];
    return each.day ? pickable(path === view.auction, () => openAuction(path), ...row) : element("tr", row);
  });
  fillTable(byId("auctions"), ["Began", "Kind", "In", "Order", "Ending"], [...live, ...over], "No auction has run yet.");
}

async function openAuction(path) {
  try {
    const auction = await call(path);
    const actions = element(
      "span",
      element("button", { onclick: (event) => exported(event, path, tryOut) }, "Try in What if"),
      element("button", { onclick: (event) => exported(event, path, (text) => save(`auction-${auction.id}.scn`, text)) }, "Export scenario"),
    );
    byId("auction").replaceChildren(...picture(auction, actions));
    change({ auction: path });
  } catch (error) {
    byId("auction").replaceChildren(element("p.error", error.message));
  }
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

async function refreshMember() {
  offerMpids(await call("api/members"));
  const list = (what) => call(`api/members/${encodeURIComponent(byId("mpid").value)}/${what}?offset=${view.memberOffset}`);
  const [orders, positions] = await Promise.all([list("orders"), list("positions")]);
  showOrders(orders);
  showPositions(positions);
  byId("member-previous").hidden = view.memberOffset === 0;
  byId("member-next").hidden = Math.max(orders.length, positions.length) < PAGE;
}

async function refresh() {
  try {
    showStatus(await call("api/status"));
    if (view.tab === "members") await refreshMember();
    if (view.tab !== "market") return;
    const chain = `api/books?class=${encodeURIComponent(view.underlying ?? "")}&offset=${view.offset}`;
    const [options, running, recent] = await Promise.all([call(chain), call("api/auctions"), call("api/recent")]);
    if (!options.some((option) => option.product === view.product)) view.product = options[0]?.product;
    const book = view.product && (await call(`api/books/${view.product}`));
    if (view.pointerDown) return; // redrawing a row in the middle of a click would lose the click
    showChain(options);
    showAuctions(running, recent.finished);
    showTrades(recent.trades);
    if (book) showLadder(book);
  } catch (error) {
    byId("status").replaceChildren(element("i.dot.down"), error instanceof TypeError ? "The venue does not answer" : error.message);
  }
}

async function poll() {
  if (!document.hidden) await refresh();
  setTimeout(poll, POLL_MS);
}

function change(changes) {
  Object.assign(view, changes);
  refresh();
}

async function showTab(tab) {
  for (const each of ["market", "members", "what-if"]) {
    byId(each).hidden = each !== tab;
    byId(`tab-${each}`).classList.toggle("on", each === tab);
  }
  change({ tab });
  if (tab !== "what-if" || byId("preset").length) return;
  const presets = await call("api/presets");
  byId("preset").replaceChildren(...Object.keys(presets).map((name) => element("option", { value: name }, `SR-MIAX-${name}`)));
  byId("preset").onchange = () => tryOut(presets[byId("preset").value]);
  if (!byId("scenario").value) byId("preset").onchange();
}

// The expected outcomes are left out, since the point is to change the commands.
function tryOut(text) {
  byId("scenario").value = text.replaceAll(/^=.*\n/gm, "");
  showTab("what-if");
  run();
}

async function run() {
  byId("run").disabled = true;
  try {
    const result = await call("api/what-if", byId("scenario").value);
    byId("results").replaceChildren(
      ...(result.differences ? [element("pre.card.error", result.differences)] : []),
      ...result.auctions.map((auction) => element("section.card", picture(auction))),
      element("section.card", element("h2", "Transcript"), element("pre", result.transcript)),
    );
  } catch (error) {
    byId("results").replaceChildren(element("pre.card.error", error.message));
  }
  byId("run").disabled = false;
}

function takeTokenFromLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) sessionStorage.token = token;
  history.replaceState(null, "", location.pathname);
}

byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.token = byId("token").value.trim();
};
byId("tab-market").onclick = () => showTab("market");
byId("tab-members").onclick = () => showTab("members");
byId("mpid").onchange = () => change({ memberOffset: 0 });
byId("member-previous").onclick = () => change({ memberOffset: view.memberOffset - PAGE });
byId("member-next").onclick = () => change({ memberOffset: view.memberOffset + PAGE });
byId("tab-what-if").onclick = () => showTab("what-if");
byId("class").onchange = () => change({ underlying: byId("class").value, offset: 0 });
byId("previous").onclick = () => change({ offset: view.offset - PAGE });
byId("next").onclick = () => change({ offset: view.offset + PAGE });
byId("run").onclick = run;
byId("scenario").onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run();
document.onpointerdown = () => (view.pointerDown = true);
document.onpointerup = document.onpointercancel = () => (view.pointerDown = false);
window.onhashchange = takeTokenFromLink;
takeTokenFromLink();
poll();
