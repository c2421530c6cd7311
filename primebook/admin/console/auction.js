// A finished auction: when its responses came, and how the order was shared out.

import { dollars, element, fact, fillTable, words } from "./dom.js";

const TIERS = {
  customer: "Priority Customer",
  ending: "Ending order",
  contra: "Contra",
  priority: "Priority interest",
  professional: "Professional",
  legs: "Legs",
};

const percent = (part, whole) => `${(100 * part) / whole}%`;
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

export function picture(auction, action = null) {
  const title = element("span", `${auction.kind} ${auction.id} `, element("small", auction.name));
  return [
    element("h2", title, action),
    element("div.scroll", facts(auction), element("h3", "Responses"), timeline(auction), allocation(auction)),
  ];
}

function facts(auction) {
  const filled = sum(auction.steps, (step) => step.size);
  const average = sum(auction.steps, (step) => step.size * step.price) / filled;
  const buys = auction.side === "buy";
  const national = buys ? auction.national_offer : auction.national_bid;
  const gain = buys ? national - average : average - national;
  return element(
    "dl",
    fact(`Order ${auction.agency}`, element(`span.${auction.side}`, `${auction.side} ${auction.size} at ${dollars(auction.price)}`)),
    auction.contra && fact("Contra", auction.contra),
    auction.contra && fact(auction.kind === "cPRIME" ? "Implied at the start" : "NBBO at the start", `${dollars(auction.national_bid)} × ${dollars(auction.national_offer)}`),
    fact("Filled", filled ? `${filled} at ${(average / 100).toFixed(4)}` : "nothing"),
    filled > 0 && national !== null && fact("Against the NBBO", `${Math.abs(gain).toFixed(2)}¢ ${gain < 0 ? "worse" : "better"}`),
    fact("Ended", words(auction.ending) + (auction.ended_by ? `, by ${auction.ended_by}` : "")),
  );
}

function timeline(auction) {
  const at = (ms) => percent(ms, auction.period_ms);
  const lane = (response) => {
    const until = response.withdrawn_ms ?? auction.ended_ms;
    const result = response.withdrawn_ms !== null ? "withdrawn" : response.filled ? `filled ${response.filled}` : "no fill";
    const span = { style: { left: at(response.ms), width: at(until - response.ms) }, title: `at ${response.ms} ms` };
    return element(
      "div.lane",
      element("span", element("b", response.who), ` ${words(response.origin)} · ${response.size} at ${dollars(response.price)}`),
      element("div.track", element(response.filled ? "i.won" : "i", span), element("u", { style: { left: at(auction.ended_ms) } })),
      element("span.quiet", `${response.ms} ms · ${result}`),
      response.why && element("small.why", response.why),
    );
  };
  const ended = `ended at ${auction.ended_ms} of ${auction.period_ms} ms`;
  if (!auction.responses.length) return element("p.quiet", `Nobody responded. It ${ended}.`);
  const axis = element("div.lane", element("span"), element("div.axis", element("span", "RFR"), element("span", ended)));
  return element("div", auction.responses.map(lane), axis);
}

function allocation(auction) {
  const { steps } = auction;
  if (!steps.length) return element("p.quiet", "Nothing traded.");
  const prices = [];
  for (const step of steps) {
    if (prices.at(-1)?.[0].price === step.price) prices.at(-1).push(step);
    else prices.push([step]);
  }
  const block = (step) =>
    element(`span.${step.tier}`, { style: { flexGrow: step.size }, title: `${step.who}: ${step.size}` }, step.size);
  const atPrice = (group) =>
    element("div", { style: { flexGrow: sum(group, (step) => step.size) } }, element("div.blocks", group.map(block)), dollars(group[0].price));
  const key = (tier) => element("span", element(`i.dot.${tier}`), TIERS[tier]);
  const row = (step) =>
    element(
      "tr",
      element("td.number", dollars(step.price)),
      element("td.number", element("b", step.size)),
      element("td", element(`i.dot.${step.tier}`), step.who),
      element("td.prose", element("b", step.role), `: ${step.arithmetic}`),
      element("td.quiet", step.rule),
    );
  return element(
    "div",
    element("h3", "Allocation", element("span.legend", [...new Set(steps.map((step) => step.tier))].map(key))),
    element("div.shares", prices.map(atPrice)),
    fillTable(element("table.steps"), [">Price", ">Size", "To", "Why", "Rule"], steps.map(row), ""),
  );
}
