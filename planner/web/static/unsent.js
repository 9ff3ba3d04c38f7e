// The scenario's text with the edits that the server has not taken, for when it is gone.
import { draft, form } from "./draft.js";
import { isCutOff } from "./server.js";

// A value that replaces another is written in its place. Any other edit of a table becomes a comment at the top.
export function wholeText() {
  const last = draft.edits.findLastIndex((change) => change.do === "text");
  const text = draft.edits[last]?.value ?? draft.text;
  if (!isCutOff) return text;
  const [values, notes] = [new Map(), new Map()];
  for (const change of draft.edits.slice(last + 1).filter((each) => each.path)) {
    const id = JSON.stringify(change.path);
    const span = last < 0 && change.do === "type" && form?.spans[id];
    const value = span && written(change);
    if (span) values.delete(span);
    if (value) values.set(span, value);
    const key = change.do === "type" ? id : notes.size + id;
    if (value) notes.delete(key);
    else notes.set(key, `# Still to do: ${described(change)}\n`);
  }
  const letters = [...text]; // The server counts in code points.
  for (const [[start, end], value] of [...values].sort(([a], [b]) => b[0] - a[0])) letters.splice(start, end - start, value);
  return [...notes.values(), ...letters].join("");
}

// Null for what only the server can write: an empty cell, a list or a mapping.
function written({ path, value }) {
  const typed = value.trim();
  if (!typed || /^[[{]/.test(typed) || (typed.includes(",") && ["hardware", "spread", "needs"].includes(path.at(-1)))) return null;
  const isBare = /\.json$/i.test(draft.name) ? /^[1-9]\d{0,14}$/.test(typed) : /^(?!null$)\w[\w%./ -]*$/i.test(typed);
  return isBare ? typed : JSON.stringify(typed);
}

function described({ do: kind, path, value }) {
  const rows = (form?.groups ?? []).flatMap((group) => group.rows ?? []);
  const row = rows.find((each) => each.path[0] === path[0] && each.path[1] === path[1]);
  const place = (row?.name ? path.with(1, row.name) : path).join(".");
  const shown = typeof value === "string" ? value.trim() : JSON.stringify(value);
  if (kind === "remove" || !shown) return `remove ${place}`;
  return { name: `rename ${place} to ${shown}`, add: `add ${shown} to ${place}` }[kind] ?? `set ${place} to ${shown}`;
}
