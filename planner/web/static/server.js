// Requests to `planner serve`. This module's own address starts with the token.

export const address = (path) => new URL(`../${path}`, import.meta.url).href;

const GONE = "planner is no longer running at this address. Download the scenario, or copy it from the Text tab: both have all your edits, some perhaps as comments at the top.";
const MOST_KEPT_ALIVE = 16_000; // Characters. A browser finishes up to 64 KB of requests after their tab has closed.

export let isCutOff = false;

// `status` is 0 where the server could not be reached, or is another one than served this page.
export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

async function send(path, body) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const keepalive = path.endsWith("/abandon") || (path === "edit" && options.body.length < MOST_KEPT_ALIVE);
  const response = await fetch(address(path), { ...options, keepalive }).catch(() => null);
  isCutOff = !response || response.status === 403;
  if (isCutOff) throw new Refusal(GONE, 0);
  if (!response.ok) throw new Refusal(await response.text(), response.status);
  return response;
}

export async function call(path, body) {
  return (await send(path, body)).json();
}

export async function download(path, body) {
  const response = await send(path, body);
  handOver(decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]), await response.blob());
}

export function handOver(name, blob) {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
