// The admin API.

import { byId } from "./dom.js";

export const PAGE = 200;

export async function call(path, body) {
  const headers = { Authorization: `Bearer ${sessionStorage.token ?? ""}` };
  const response = await fetch(path, { headers, body, method: body === undefined ? "GET" : "POST" });
  byId("sign-in").hidden = response.status !== 401;
  if (!response.ok) throw new Error((await response.json()).error);
  return response.headers.get("Content-Type").includes("json") ? response.json() : response.text();
}
