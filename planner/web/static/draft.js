// The scenario that is being edited. Its text is the one truth; the server turns each edit of a cell into new text.
import { complain, notify } from "./dialogs.js";
import { address, call } from "./server.js";

const PAUSE_MS = 150;
const MOST_UNDONE = 100;
const STORED_AS = address("draft");

export const draft = {
  source: null, // The server's id for where the text stands.
  name: "",
  text: "",
  original: "", // As opened, or as last saved.
  version: null, // Of the file on disk, if this can be saved to it.
  isBehind: false, // Whether that file has changed since.
  agreed: {}, // The draft that all tabs share, as this one last saw it, with its revision.
  edits: [], // Not yet in `text`.
  kept: [], // Columns to show although they are empty.
  rivals: [],
};

// The server's tables and faults for `draft.text`.
export let form = null;
// The shared draft, where another tab has changed it and this one has yet to take that in.
export let elsewhere = null;

// A step of `past` or `future` has the text, and whatever else of the draft changed with it.
let [past, future, lastEdited] = [[], [], null];
let [timer, sending, inFlight, isRewritten] = [null, null, null, false];
const listeners = [];

// `listener` is told whether the text was changed by other means than typing, so that typed values must give way.
export const onChange = (listener) => listeners.push(listener);
export const isSettled = () => Boolean(form) && !draft.edits.length;
export const isEdited = () => draft.text !== draft.original || draft.edits.some((each) => each.do !== "look");
export const history = () => ({ canUndo: past.length > 0, canRedo: future.length > 0 });
export const hasUndoneTheDisk = () => future.some((step) => "version" in step);
export const stored = () => JSON.parse(sessionStorage.getItem(STORED_AS));

export function changed(changes = {}, mustGiveWay = false) {
  Object.assign(draft, changes);
  try {
    sessionStorage.setItem(STORED_AS, JSON.stringify(draft));
  } catch {
    sessionStorage.removeItem(STORED_AS); // It is full. A reload then takes the server's copy.
  }
  for (const listener of listeners) listener(mustGiveWay);
}

export function open({ source, name, text, version, revision, original = text, agreed, edits = [], kept = [], rivals = [] }) {
  [form, elsewhere, past, future, lastEdited, isRewritten] = [null, null, [], [], null, true];
  for (const topic of ["disk", "tab"]) notify(topic, "");
  agreed ??= { source, text, original, version, revision };
  changed({ source, name, text, version, original, agreed, kept, rivals, isBehind: false, edits: [...edits, { do: "look" }] }, true);
  return settled();
}

export function agree({ source, text, original, version, revision }) {
  [draft.agreed, elsewhere] = [{ source, text, original, version, revision }, null];
  notify("tab", "");
}

// `do` is one of the server's kinds of edit; or `text`, for the whole text; or `look`, for no change.
export function edit(change, { isTyping = false } = {}) {
  const last = draft.edits.at(-1);
  if (isTyping && last && last !== inFlight && placeOf(last) === placeOf(change)) draft.edits.pop();
  draft.edits.push({ ...change, isTyping });
  notify("error", "");
  changed();
  clearTimeout(timer);
  if (!isTyping) return settled();
  timer = setTimeout(settled, PAUSE_MS);
}

// `also` has what changes with the text, and is undone with it: `source`, or `original` and `version`.
export function rewrite(text, { also = {}, isUndoable = true } = {}) {
  isRewritten = true;
  return edit({ do: "text", value: text, also, isUndoable });
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

async function travel(from, to) {
  await settled();
  if (!from.length || draft.edits.length) return;
  const { text, ...also } = from.pop();
  to.push(stepBack(also));
  lastEdited = null;
  await rewrite(text, { also, isUndoable: false });
}

const stepBack = (also = {}) => Object.fromEntries(["text", ...Object.keys(also)].map((key) => [key, draft[key]]));

// Sends the edits one by one, as each starts from the text that the last one gave.
export function settled() {
  sending ??= sendAll().finally(() => (sending = null));
  return sending;
}

async function sendAll() {
  while (draft.edits.length) {
    const change = (inFlight = draft.edits[0]);
    const { source, version, original, kept, agreed } = { ...draft, ...change.also };
    // Typing on in one cell starts again from before its first key. A cell that is emptied on the way so keeps its
    // place in the text, and the comment beside it.
    const before = change.isTyping && placeOf(change) === lastEdited ? past.at(-1).text : draft.text;
    const text = change.do === "text" ? change.value : before;
    const body = { source, version, original, kept, text, revision: agreed.revision, edit: change.path && change };
    const reply = await call("edit", body).catch((error) => ({ error }));
    inFlight = null;
    if (draft.edits[0] !== change) continue; // Another scenario was opened meanwhile.
    if (reply.error) {
      complain(reply.error);
      // These stay unsent, so that nothing typed is lost and the answer stays marked as out of date.
      if (reply.error.status === 0) return changed();
      if (change.do === "text" && draft.edits.length === 1) return;
    }
    draft.edits.shift();
    if (!reply.error) accept(change, body, reply);
    const mustGiveWay = Boolean(reply.error) || (isRewritten && !draft.edits.length);
    isRewritten &&= !mustGiveWay;
    changed({}, mustGiveWay);
  }
}

function accept(change, sent, { text, revision, elsewhere: theirs, ...tables }) {
  if ((text !== draft.text || sent.source !== draft.source) && change.isUndoable !== false) {
    if (!change.isTyping || placeOf(change) !== lastEdited) past = [...past.slice(-MOST_UNDONE), stepBack(change.also)];
    [future, lastEdited] = [[], change.isTyping ? placeOf(change) : null];
  }
  Object.assign(draft, change.also, { text });
  [form, elsewhere] = [tables, theirs];
  if (!theirs) agree({ ...sent, text, revision });
  if (change.do !== "name" || typeof change.path[1] !== "string") return;
  // A class is found by its name, so edits that wait must follow it.
  for (const { path } of draft.edits) {
    if (path?.[0] === change.path[0] && path[1] === change.path[1]) path[1] = change.value.trim();
  }
}

const placeOf = (change) => JSON.stringify([change.do, change.path]);
