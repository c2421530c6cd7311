// Building the page. Text only ever goes in as text, never as markup.

const LABELS = { prime: "PRIME", iso_prime: "ISO PRIME", complex_prime: "cPRIME", sweep: "ISO", halt: "halted", pre_open: "pre-open" };

export const byId = (id) => document.getElementById(id);

// element("td.number", "5") makes a <td class="number">. An object among the children sets properties.
export function element(shape, ...children) {
  const [tag, ...classes] = shape.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const child of children.flat()) {
    if (child === null || child === undefined || child === false) continue;
    if (child instanceof Node || typeof child !== "object") node.append(child);
    else {
      const { style = {}, ...properties } = child;
      Object.assign(node, properties);
      Object.assign(node.style, style);
    }
  }
  return node;
}

export const dollars = (cents) => (cents === null ? "–" : (cents / 100).toFixed(2));

export const words = (code) => code.replaceAll("_", " ");

// A heading that starts with ">" belongs to a column of numbers.
export function fillTable(table, headings, rows, emptyText) {
  const head = headings.map((text) => element(text[0] === ">" ? "th.number" : "th", text.replace(">", "")));
  const empty = element("tr", element("td.empty", { colSpan: headings.length }, emptyText));
  table.replaceChildren(element("thead", element("tr", head)), element("tbody", rows.length ? rows : empty));
  return table;
}

export const badge = (kind) => kind && element(`span.badge.is-${kind}`, LABELS[kind] ?? words(kind));
export const number = (value, kind = "") => element(`td.number${kind}`, value);
export const when = (time) => element("td.quiet", time.slice(0, 12));
export const shortName = (name) => name.replaceAll(/ \d{4}-(\d\d)-(\d\d) /g, " $1/$2 ");
export const fact = (label, value) => element("div", element("dt", label), element("dd", value));

export function pickable(chosen, pick, ...cells) {
  const onclick = (event) => {
    for (const row of event.currentTarget.parentNode.children) row.classList.toggle("on", row === event.currentTarget);
    pick();
  };
  const onkeydown = (event) => event.key === "Enter" && onclick(event);
  return element(chosen ? "tr.pick.on" : "tr.pick", { onclick, onkeydown, tabIndex: 0 }, cells);
}
