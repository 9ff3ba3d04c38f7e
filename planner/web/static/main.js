// Wires the parts of the page together, and opens the first scenario.
import { showAnswer } from "./answer.js";
import { complain, notify, reporting } from "./dialogs.js";
import { button, fill, html } from "./dom.js";
import { offerDownloads } from "./downloads.js";
import { draft, form, history, isEdited, onChange, open, redo, stored, undo } from "./draft.js";
import "./keys.js";
import { limits, pickFiles, replaceWith, takeFiles, takeRivals } from "./opening.js";
import { abandonAll, current, onAnswer } from "./questions.js";
import { setUpRivals, showRivals } from "./rivals.js";
import { keepUp, save, sendEdits } from "./saving.js";
import { call } from "./server.js";
import { focusFault, showTables } from "./tables.js";
import { tabs } from "./tabs.js";
import { focusLine, showText } from "./text.js";
import { VIEWS, decisive } from "./views.js";

const byId = (id) => document.getElementById(id);
const on = (id, action) => byId(id).addEventListener("click", reporting(action));
const start = await call("start").catch(complain);
const views = Object.keys(VIEWS);
let [view, editor, shownFaults] = ["plan", "tables", null];

const selectEditor = tabs(byId("editor-tabs"), { tables: "Tables", text: "Text" }, byId, (key) => {
  editor = key;
  for (const id of ["tables", "text"]) byId(id).hidden = id !== key;
});
const viewLabels = Object.fromEntries(views.map((key) => [key, VIEWS[key].tab]));
const selectView = tabs(byId("view-tabs"), viewLabels, () => byId("view"), (key) => {
  view = key;
  sessionStorage.setItem("view", key);
  if (draft.source) showResults();
});

// Some faults show only once a search starts, such as a combination that has no exact method.
const NO_FAULTS = [];
const faults = () => (form?.faults.length ? form.faults : (current(decisive())?.reply.faults ?? NO_FAULTS));

function showEditors(mustGiveWay) {
  shownFaults = faults();
  showTables(shownFaults, mustGiveWay);
  showText(shownFaults);
}

function showResults() {
  showAnswer(view, goToFault);
  showRivals(view === "rivals");
}

function fileState() {
  if (isEdited()) return draft.version ? "Not saved" : "Not downloaded";
  return draft.isBehind ? "Changed elsewhere" : draft.version && "Saved";
}

function showFile() {
  fill(byId("file-name"), draft.name);
  fill(byId("file-state"), fileState());
  document.title = `${isEdited() ? "• " : ""}${draft.name} – planner`;
  byId("save").hidden = !draft.version;
  byId("download").classList.toggle("primary", !draft.version);
  byId("undo").setAttribute("aria-disabled", !history().canUndo);
  byId("redo").setAttribute("aria-disabled", !history().canRedo);
}

function goToFault(fault) {
  showSide("scenario");
  if (editor === "tables" && fault.at && focusFault(fault)) return;
  selectEditor("text");
  focusLine(fault);
}

// On a narrow screen, one side is shown at a time.
function showSide(side) {
  if (byId("work").dataset.side !== side) scrollTo(0, 0);
  byId("work").dataset.side = side;
  fill(byId("flip"), side === "answer" ? "Edit the scenario" : "See the answer");
}

function showWork(isOpen) {
  const wasOpen = !byId("work").hidden;
  for (const each of document.querySelectorAll(".when-open")) each.hidden = !isOpen;
  byId("welcome").hidden = isOpen;
  byId("back").hidden = !draft.source;
  byId("reopen").hidden = !start.file || Boolean(draft.version);
  fill(byId("back"), `← Back to ${draft.name}`);
  fill(byId("reopen"), `Open ${start.file}`);
  if (!isOpen) offerUnsaved().catch(complain);
  if (wasOpen === isOpen) return;
  scrollTo(0, 0);
  (isOpen ? byId(`tab-${editor}`) : byId("welcome").querySelector("h1")).focus({ focusVisible: false });
}

// Edits to other scenarios, made in tabs that may since have closed.
async function offerUnsaved() {
  const { unsaved } = await call("unsaved", { source: draft.source });
  const offer = ({ source, name }) => button(`Go on with ${name} (edited)`, reporting(() => openFromServer("unsaved", source)));
  fill(byId("unsaved"), unsaved.map(offer));
}

async function openFromServer(kind, name) {
  if (!(await replaceWith(() => call("open", { kind, name })))) return;
  selectView(decisive());
  showWork(true);
}

async function take(files) {
  const isOpen = !byId("work").hidden;
  if (files.length && (await takeFiles(files, isOpen))) showWork(true);
}

function listen() {
  onChange((mustGiveWay) => {
    showFile();
    showEditors(mustGiveWay);
    showResults();
  });
  onAnswer(() => {
    if (faults() !== shownFaults) showEditors(false);
    showResults();
  });
  on("open", () => showWork(false));
  on("back", () => showWork(true));
  on("reopen", () => openFromServer("file"));
  on("blank", () => openFromServer("blank"));
  on("choose", async () => take(await pickFiles()));
  on("import", async () => take(await pickFiles()));
  on("download", () => offerDownloads());
  on("save", save);
  on("undo", undo);
  on("redo", redo);
  on("flip", () => showSide(byId("work").dataset.side === "answer" ? "scenario" : "answer"));
  on("to-answer", () => [showSide("answer"), byId("answer").focus()]);
  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key !== "s" || !draft.source) return;
    event.preventDefault();
    reporting(save)();
  });
  addEventListener("pagehide", () => {
    sendEdits();
    abandonAll();
  });
}

function listenForDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const showTarget = (isOver) => document.body.classList.toggle("dropping", isOver);
  addEventListener("dragover", (event) => hasFiles(event) && [event.preventDefault(), showTarget(true)]);
  addEventListener("dragleave", (event) => event.relatedTarget || showTarget(false));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    showTarget(false);
    const isRival = view === "rivals" && byId("answer").contains(event.target);
    reporting(isRival ? takeRivals : take)([...event.dataTransfer.files]);
  });
}

function example({ file, title, about }) {
  const label = [html("strong", {}, title), html("span", { class: "hint" }, about)];
  return html("li", {}, button(label, reporting(() => openFromServer("example", file))));
}

Object.assign(limits, { uploadBytes: start.uploadBytes, mostRivals: start.mostRivals });
fill(byId("limit"), `${start.uploadBytes / 2 ** 20} MiB`);
fill(byId("examples"), start.examples.map(example));
setUpRivals(start);
selectEditor(editor);
const lastView = views.find((key) => key === sessionStorage.getItem("view"));
selectView(lastView ?? view);
listen();
listenForDrops();
const first = stored() ?? start.last ?? (start.file && (await call("open", { kind: "file" }).catch(complain)));
if (first) {
  notify("notes", first.notes?.join(" "));
  await open(first);
  if (!lastView) selectView(decisive());
}
showWork(Boolean(first));
keepUp();
