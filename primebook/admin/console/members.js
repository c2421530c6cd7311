// One MPID's open orders and positions.

import { byId, dollars, element, fillTable, number, words } from "./dom.js";

export function offerMpids(members) {
  const mpids = [...new Set(members.map((member) => member.mpid))];
  if (byId("mpid").length !== mpids.length) byId("mpid").replaceChildren(...mpids.map((mpid) => element("option", mpid)));
}

export function showOrders(orders) {
  const row = (order) =>
    element(
      "tr",
      element("td", order.id),
      element("td.quiet", order.fix_line && `${order.fix_line} ${order.cl_ord_id}`),
      element("td.quiet", order.account),
      element("td", order.name),
      element(`td.${order.side}`, order.side),
      number(order.limit === null ? "market" : dollars(order.limit)),
      number(order.size),
      number(order.left),
      element("td.quiet", `${words(order.origin)}, ${order.time_in_force}${order.away ? `, ${order.away} away` : ""}`),
    );
  const head = ["ID", "FIX line and ClOrdID", "Account", "In", "Side", ">Limit", ">Size", ">Open", ""];
  fillTable(byId("orders"), head, orders.map(row), "No order is open.");
}

export function showPositions(positions) {
  const row = (each) => element("tr", element("td", each.name), number(each.net), number(each.bought), number(each.sold));
  fillTable(byId("positions"), ["Option", ">Net", ">Bought today", ">Sold today"], positions.map(row), "It has no position.");
}
