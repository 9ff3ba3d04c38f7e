// Choosing the scenarios that are set beside this one.
import { choose, reporting } from "./dialogs.js";
import { button, fill, html } from "./dom.js";
import { changed, draft, settled } from "./draft.js";
import { addRival, pickFiles, takeRivals } from "./opening.js";
import { call } from "./server.js";

const root = document.getElementById("rivals");
const chips = html("ul", { class: "chips" });
let shown = null;

async function add(start) {
  const { neighbours } = await call("start");
  const chosen = await choose("Add a rival", "", [
    ["copy:", "This scenario as it is now", "Keep a copy, then edit on and see which wins."],
    ["upload:", "A file from this computer"],
    ...neighbours.map((name) => [`neighbour:${name}`, name, "Beside the opened file"]),
    ...start.examples.map(({ file, title }) => [`example:${file}`, title, "A worked example"]),
  ]);
  const [, kind, name] = chosen.match(/^(\w+):(.*)$/s) ?? [];
  await settled();
  if (kind === "upload") await takeRivals(await pickFiles());
  else if (kind === "copy") addRival(await call("copy", { source: draft.source, text: draft.text, number: draft.rivals.length + 1 }));
  else if (kind) addRival(await call("open", { kind, name }));
}

export function setUpRivals(start) {
  fill(root, chips, button("+ Add a rival", reporting(() => add(start))));
}

export function showRivals(isVisible) {
  root.hidden = !isVisible;
  if (shown === draft.rivals) return;
  shown = draft.rivals;
  const remove = (rival) => {
    changed({ rivals: draft.rivals.filter((each) => each !== rival) });
    root.lastChild.focus();
  };
  const chip = (rival) =>
    html("li", {}, rival.name, button("×", () => remove(rival), { class: "quiet", "aria-label": `Remove ${rival.name}` }));
  fill(chips, draft.rivals.map(chip));
}
