// Save, and keeping up with what changes behind the page's back: on disk, or in another tab.
import { compare, joined, resolve } from "./conflicts.js";
import { complain, notify, reporting } from "./dialogs.js";
import { button } from "./dom.js";
import { agree, changed, draft, edit, elsewhere, form, hasUndoneTheDisk, isEdited, onChange, rewrite, settled } from "./draft.js";
import { currentIds, forgetAnswers } from "./questions.js";
import { call, download, handOver, isCutOff } from "./server.js";
import { wholeText } from "./unsent.js";

const LOOK_EVERY_MS = 2000;
let [busy, waiting] = [Promise.resolve(), 0];

// Each of these tasks reads the draft, waits for the server or the user, and then writes it. So they take turns.
function inTurn(task) {
  waiting += 1;
  const done = busy.then(task).finally(() => (waiting -= 1));
  busy = done.catch(() => {});
  return done;
}

// A name that is still being typed counts too.
export function sendEdits() {
  document.activeElement.dispatchEvent(new Event("focusout"));
  return settled();
}

export async function finishEdits() {
  await sendEdits();
  if (draft.edits.length) throw new Error("Your last edit has not reached planner. Download the scenario to keep it.");
}

export async function downloadScenario() {
  await sendEdits();
  const { source, text, version } = draft;
  try {
    await finishEdits();
    await download("download", { source, text });
  } catch (error) {
    if (error.status && !draft.edits.length) throw error;
    return handOver(draft.name, new Blob([wholeText()]));
  }
  if (!version) await markSaved({ original: text });
}

export function save() {
  if (!draft.version) return downloadScenario();
  return document.querySelector("dialog .differences") ? null : inTurn(write);
}

async function write() {
  await finishEdits();
  const { source, text, version } = draft;
  try {
    await markSaved({ ...(await call("save", { source, text, version })), original: text });
  } catch (error) {
    if (error.status !== 409) throw error;
    if (await joinTheFile("Save with both changes")) await write();
  }
}

function markSaved(changes) {
  changed({ ...changes, isBehind: false });
  return edit({ do: "look" }); // The other tabs hear of it so.
}

// False unless the draft now has the changes of both.
async function joinTheFile(accept) {
  await finishEdits();
  const file = await call("open", { kind: "file" }).catch((error) => {
    throw error.status ? new Error(`${draft.name} cannot be read. Download the scenario to keep it. ${error.message}`) : error;
  });
  const { text, chosen } = await resolve(await compare(draft.original, draft.text, file.text), {
    title: `${draft.name} has been changed elsewhere`,
    where: "In the file",
    accept,
    others: [["load", "Load the file as it is now"], ["download", "Download my version"]],
  });
  if (chosen === "download") await downloadScenario();
  if (chosen === "load" || text !== undefined) await takeIn(file, text);
  return text !== undefined;
}

// Undo goes back to the file's earlier version too, so that a Save after it still meets this change.
async function takeIn(file, text = file.text) {
  notify("disk", "");
  changed({ isBehind: false });
  await rewrite(text, { also: { original: file.text, version: file.version } });
}

async function joinTheOtherTab(mayAsk) {
  const [theirs, { text: mine, agreed }] = [elsewhere, draft];
  if (!theirs || draft.edits.length) return;
  const pieces = await compare(agreed.text, mine, theirs.text);
  const asked = { title: `Another tab has edited ${draft.name}`, where: "In the other tab", accept: "Keep both changes" };
  const text = joined(pieces) ?? (mayAsk ? (await resolve(pieces, asked)).text : undefined);
  if (draft.text !== mine || draft.edits.length || draft.agreed !== agreed) return; // It is tried again once that is sent.
  const actions = [button("Compare", reporting(() => inTurn(() => joinTheOtherTab(true))))];
  notify("tab", text === undefined ? "Another tab has changed the same thing as this one." : "", { kind: "warn", actions });
  if (text === undefined) return;
  const newer = (...keys) => {
    const isNewer = keys.every((key) => draft[key] === agreed[key]) && keys.some((key) => theirs[key] !== draft[key]);
    return isNewer ? keys.map((key) => [key, theirs[key]]) : [];
  };
  const also = Object.fromEntries([...newer("source"), ...newer("original", "version")]);
  agree(theirs);
  await rewrite(text, { also });
}

async function look() {
  const { source, version } = draft;
  const faulty = form?.faults.length ? form : null; // It has no answer that could say which files it read.
  const now = await call("changes", { source, jobs: currentIds(), faulty: faulty && draft.text });
  notify("server", "");
  if (draft.edits.length) return settled();
  if (source !== draft.source || version !== draft.version) return;
  now.inputs ||= faulty === form && now.stamp !== form.stamp;
  if (now.inputs) forgetAnswers();
  if (now.inputs || (now.revision !== draft.agreed.revision && now.revision !== elsewhere?.revision)) await edit({ do: "look" });
  await joinTheOtherTab(false);
  if (source === draft.source && version === draft.version) await followTheFile(now.version);
}

async function followTheFile(version) {
  const warn = (text, actions) => notify("disk", `${draft.name} ${text}`, { kind: "warn", actions });
  if (draft.isBehind !== (version !== draft.version)) changed({ isBehind: !draft.isBehind });
  if (!draft.isBehind) return notify("disk", "");
  if (!version) return warn("has been moved or deleted. Download the scenario to keep it.");
  if (isEdited() || hasUndoneTheDisk()) {
    return warn("has been changed elsewhere.", [button("Compare", reporting(() => inTurn(() => joinTheFile("Keep both changes"))))]);
  }
  const file = await call("open", { kind: "file" });
  if (isEdited() || file.source !== draft.source) return;
  await takeIn(file);
  notify("notes", `${draft.name} was changed elsewhere, and the page has followed.`);
}

export function keepUp() {
  const lookNow = () => draft.source && !document.hidden && !waiting && inTurn(look).catch(complain);
  setInterval(lookNow, LOOK_EVERY_MS);
  addEventListener("focus", lookNow);
  onChange(() => elsewhere && !draft.edits.length && lookNow());
  // The server keeps every edit that has reached it, so only the others are worth a question.
  addEventListener("beforeunload", (event) => {
    sendEdits();
    const isOnlyHere = draft.edits.some((each) => each.do !== "look") || (elsewhere && draft.text !== draft.agreed.text);
    if (isOnlyHere || (isCutOff && isEdited())) event.preventDefault();
  });
  lookNow();
}
