// Requests to `planner serve`. This module's own address starts with the token.

export const address = (path) => new URL(`../${path}`, import.meta.url).href;

const GONE = "planner is no longer running at this address. Copy any unsaved work from the Text tab, then start it again.";

// `status` is 0 where the server could not be reached, or is another one than served this page.
export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

async function send(path, body) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(address(path), { ...options, keepalive: path.endsWith("/abandon") }).catch(() => null);
  if (!response || response.status === 403) throw new Refusal(GONE, 0);
  if (!response.ok) throw new Refusal(await response.text(), response.status);
  return response;
}

export async function call(path, body) {
  return (await send(path, body)).json();
}

export async function download(path, body) {
  const response = await send(path, body);
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
