// Joining this tab's edits with changes that were made elsewhere.
import { dialog } from "./dialogs.js";
import { button, html } from "./dom.js";
import { call } from "./server.js";

const hasClash = (pieces) => pieces.some((piece) => piece.joined === null);

export const compare = async (base, mine, theirs) => (await call("merge", { base, mine, theirs })).pieces;
export const joined = (pieces) => (hasClash(pieces) ? null : pieces.map((piece) => piece.joined).join(""));

// Shows what differs. Gives `text` with both sides' changes, or `chosen`: one of the `others`, or "" for Cancel.
export function resolve(pieces, { title, where, accept, others = [] }) {
  const keep = button(accept, () => element.close("keep"), { class: "primary", disabled: hasClash(pieces) });
  const choice = (piece, label, text) => {
    const onchange = () => [(piece.joined = text), (keep.disabled = hasClash(pieces))];
    return html("label", {}, html("input", { type: "radio", name: `clash-${pieces.indexOf(piece)}`, onchange }), label);
  };
  const cell = (piece, text, at) => {
    const isChanged = text !== piece.base;
    const verdict = piece.joined === null ? choice(piece, "Keep this", piece.choices[at]) : html("span", { class: "hint" }, isChanged ? "Kept" : "As it was");
    return html("td", { class: isChanged && "edited" }, html("pre", {}, text ? marked(text, piece.base) : html("em", {}, isChanged ? "Removed" : "Not there")), verdict);
  };
  const row = (piece) => {
    const canBeBoth = piece.joined === null && !piece.base;
    const both = canBeBoth && choice(piece, "Keep both", piece.theirs.replace(/\n?$/, "\n") + piece.mine);
    const heading = html("th", { scope: "row" }, `Line ${piece.line}`, html("div", { class: "hint" }, piece.under.replace(/^[\s"-]*name"?\s*[:=]|[":,{[\]]/g, "")), both);
    return html("tr", { class: piece.joined === null && "clash" }, heading, cell(piece, piece.mine, 0), cell(piece, piece.theirs, 1));
  };
  const head = html("tr", {}, html("td"), ["In this tab", where].map((name) => html("th", { scope: "col" }, name)));
  const element = dialog(
    title,
    html("p", {}, hasClash(pieces) ? "Where both changed the same thing, choose which to keep. All other changes are kept." : "The changes do not touch, so all of them can be kept."),
    html("div", { class: "differences" }, html("table", {}, html("thead", {}, head), html("tbody", {}, pieces.filter((piece) => piece.line).map(row)))),
    html("div", { class: "starts" }, keep, [...others, ["", "Cancel"]].map(([value, label]) => button(label, () => element.close(value)))),
  );
  element.classList.add("wide");
  return new Promise((done) =>
    element.addEventListener("close", () => done(element.returnValue === "keep" ? { text: joined(pieces) } : { chosen: element.returnValue })),
  );
}

// The text, with a mark on the words from the first that differs from `base` to the last.
function marked(text, base) {
  const [words, old] = [text, base].map((each) => each.trimEnd().split(/([\s,{}[\]])/));
  let [start, end] = [0, words.length];
  while (start < end && words[start] === old[start]) start += 1;
  while (start < end && words[end - 1] === old[end - 1 + old.length - words.length]) end -= 1;
  const part = (from, to) => words.slice(from, to).join("");
  return [part(0, start), start < end && html("mark", {}, part(start, end)), part(end)];
}
