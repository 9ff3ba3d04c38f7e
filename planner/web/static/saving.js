// Save, and noticing what changes on disk behind the page's back.
import { choose, complain, notify, reporting } from "./dialogs.js";
import { button } from "./dom.js";
import { changed, draft, edit, isEdited, rewrite, settled } from "./draft.js";
import { currentIds, forgetAnswers } from "./questions.js";
import { call, download } from "./server.js";

const LOOK_EVERY_MS = 2000;
let isSaving = false;

// A name that is still being typed counts too.
export async function finishEdits() {
  document.activeElement.dispatchEvent(new Event("focusout"));
  await settled();
  if (draft.edits.length) throw new Error("Your last edit has not reached planner. Copy your work from the Text tab.");
}

export async function downloadScenario() {
  await finishEdits();
  const { source, text, version } = draft;
  await download("download", { source, text });
  if (!version) changed({ original: text });
}

export async function save() {
  if (!draft.version) return downloadScenario();
  if (isSaving) return;
  isSaving = true;
  try {
    await finishEdits();
    const { source, text, version } = draft;
    changed({ ...(await call("save", { source, text, version })), original: text });
  } catch (error) {
    if (error.status !== 409) throw error;
    const chosen = await choose("Not saved", `${error.message} Saving would undo that change.`, [
      ["download", "Download my version", "The file stays as it is."],
      ["load", "Load the file as it is now", "Undo brings your version back."],
    ]);
    if (chosen) await (chosen === "load" ? loadFromDisk() : downloadScenario());
  } finally {
    isSaving = false;
  }
}

async function loadFromDisk() {
  const { text, version } = await call("open", { kind: "file" });
  Object.assign(draft, { version, original: text });
  notify("disk", "");
  await rewrite(text);
}

async function look() {
  if (!draft.source || document.hidden || isSaving) return;
  const { source, version } = draft;
  const now = await call("changes", { source, jobs: currentIds() });
  notify("server", "");
  if (draft.edits.length) return settled();
  if (source !== draft.source || version !== draft.version || isSaving) return;
  if (now.inputs) {
    forgetAnswers();
    await edit({ do: "look" });
  }
  if (now.version === version) return notify("disk", "");
  if (!now.version) return notify("disk", `${draft.name} has been moved or deleted. Download the scenario to keep it.`, { kind: "warn" });
  if (!isEdited()) return loadFromDisk();
  const actions = [button("Load it", reporting(loadFromDisk))];
  notify("disk", `${draft.name} has been changed elsewhere, so your edits cannot be saved over it.`, { kind: "warn", actions });
}

export function watchTheDisk() {
  const lookNow = () => look().catch(complain);
  setInterval(lookNow, LOOK_EVERY_MS);
  addEventListener("focus", lookNow);
  lookNow();
}
