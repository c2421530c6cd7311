// The console: its tabs, its links, and polling the admin API for the tab that is in view.

import { filterQuery, openAuction, showAuctions, showTrades } from "./activity.js";
import { call, PAGE } from "./api.js";
import { showChain, showLadder } from "./books.js";
import { byId, element } from "./dom.js";
import { offerMpids, showOrders, showPositions } from "./members.js";
import { offerPresets } from "./what-if.js";

const POLL_MS = 400;
const view = { underlying: "", offset: 0, memberOffset: 0, product: null, tab: "market", pointerDown: false };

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

async function refreshMember() {
  offerMpids(await call("api/members"));
  const query = new URLSearchParams({ offset: view.memberOffset, order: byId("order").value.trim() });
  const list = (what) => call(`api/members/${encodeURIComponent(byId("mpid").value)}/${what}?${query}`);
  const [orders, positions] = await Promise.all([list("orders"), list("positions")]);
  showOrders(orders);
  showPositions(positions);
  byId("member-previous").hidden = view.memberOffset === 0;
  byId("member-next").hidden = Math.max(orders.length, positions.length) < PAGE;
}

async function refreshMarket() {
  const [chain, filter] = [`api/books?class=${encodeURIComponent(view.underlying ?? "")}&offset=${view.offset}`, filterQuery()];
  const [options, running, recent] = await Promise.all([call(chain), call(`api/auctions?${filter}`), call(`api/recent?${filter}`)]);
  if (!options.some((option) => option.product === view.product)) view.product = options[0]?.product;
  const book = view.product && (await call(`api/books/${view.product}`));
  if (view.pointerDown) return; // redrawing a row in the middle of a click would lose the click
  showChain(options, view.product, (product) => change({ product }));
  byId("previous").hidden = view.offset === 0;
  byId("next").hidden = options.length < PAGE;
  if (filter === filterQuery()) showAuctions(running, recent.finished, filter);
  showTrades(recent.trades);
  if (book) showLadder(book);
}

async function refresh() {
  try {
    showStatus(await call("api/status"));
    if (view.tab === "members") await refreshMember();
    if (view.tab === "market") await refreshMarket();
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

function showTab(tab) {
  for (const each of ["market", "members", "what-if"]) {
    byId(each).hidden = each !== tab;
    byId(`tab-${each}`).classList.toggle("on", each === tab);
  }
  change({ tab });
  if (tab === "what-if") offerPresets();
}

// A token is taken out of the address at once, so that a link which is passed on never holds it.
function followLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  if (link.get("token")) sessionStorage.token = link.get("token");
  history.replaceState(null, "", location.pathname);
  if (!/^\d+\/\d+$/.test(link.get("auction"))) return;
  showTab("market");
  openAuction(link.get("auction"));
}

byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.token = byId("token").value.trim();
  followLink();
};
byId("tab-market").onclick = () => showTab("market");
byId("tab-members").onclick = () => showTab("members");
byId("mpid").onchange = byId("order").oninput = () => change({ memberOffset: 0 });
byId("member-previous").onclick = () => change({ memberOffset: view.memberOffset - PAGE });
byId("member-next").onclick = () => change({ memberOffset: view.memberOffset + PAGE });
byId("tab-what-if").onclick = () => showTab("what-if");
byId("class").onchange = () => change({ underlying: byId("class").value, offset: 0 });
byId("previous").onclick = () => change({ offset: view.offset - PAGE });
byId("next").onclick = () => change({ offset: view.offset + PAGE });
byId("filter").oninput = refresh;
document.onpointerdown = () => (view.pointerDown = true);
document.onpointerup = document.onpointercancel = () => (view.pointerDown = false);
window.onhashchange = followLink;
followLink();
poll();
