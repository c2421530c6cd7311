// Scenarios, played on a private engine.

import { call } from "./api.js";
import { picture } from "./auction.js";
import { byId, element } from "./dom.js";

export async function offerPresets() {
  if (byId("preset").length) return;
  const presets = await call("api/presets");
  byId("preset").replaceChildren(...Object.keys(presets).map((name) => element("option", { value: name }, `SR-MIAX-${name}`)));
  byId("preset").onchange = () => tryOut(presets[byId("preset").value]);
  if (!byId("scenario").value) byId("preset").onchange();
}

// The expected outcomes are left out, since the point is to change the commands.
export function tryOut(text) {
  byId("scenario").value = text.replaceAll(/^=.*\n/gm, "");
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

byId("run").onclick = run;
byId("scenario").onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run();
