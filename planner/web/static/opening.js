// Taking a file or an example in: as the scenario, as one of its tables, or as a rival.
import { choose, notify, reporting } from "./dialogs.js";
import { button } from "./dom.js";
import { changed, draft, isEdited, onChange, open, rewrite, settled, undo } from "./draft.js";
import { forgetAnswers } from "./questions.js";
import { Refusal, call } from "./server.js";

const ROLES = [
  ["subsystems", "Subsystems", "A row for each part of the service. They replace any that are there now."],
  ["hardware", "Hardware", "A price list, with a row for each class. They replace any that are there now."],
  ["quotes", "Vendors' quotes", "Hardware too, with a sheet for each vendor."],
  ["demand", "Demand", "A trace, with a row for each moment."],
  ["incidents", "Incidents", "A row for each outage, with its start and end. They become the outages of the subsystems that they name."],
];
const USES_OF_MANIFESTS = [
  ["new", "Start a new scenario", "With a subsystem for each workload."],
  ["add", "Add it to this scenario", "A subsystem with a workload's name gets its replicas and requests."],
];
const rolesOf = (file) => ROLES.filter(([role]) => role !== "quotes" || /\.xls[xm]$/i.test(file.name));
const isScenario = (file) => /\.(ya?ml|toml|json)$/i.test(file.name);
const isTable = (file) => /\.(csv|tsv|tab|txt|xls[xmb]?|ods)$/i.test(file.name);

export const limits = { uploadBytes: 0, mostRivals: 0 };

export function pickFiles() {
  const picker = document.getElementById("picker");
  picker.value = "";
  picker.click();
  return new Promise((resolve) => {
    picker.onchange = () => resolve([...picker.files]);
    picker.oncancel = () => resolve([]);
  });
}

export async function upload(file, role, { source, text } = {}) {
  if (file.size > limits.uploadBytes) {
    throw new Refusal(`${file.name} is larger than the page's limit of ${limits.uploadBytes / 2 ** 20} MiB.`, 413);
  }
  const content = await new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(file.size ? reader.result.slice(reader.result.lastIndexOf(",") + 1) : "");
    reader.onerror = () => reject(new Refusal(`${file.name} could not be read. Drop files, not a folder.`, 400));
    reader.readAsDataURL(file);
  });
  return call("upload", { name: file.name, role, content, source, text });
}

// False if the user would rather keep what is open.
export async function replaceWith(fetchDraft) {
  await settled();
  const text = `Your edits to ${draft.name} are neither saved nor downloaded.`;
  if (isEdited() && !(await choose("Leave this scenario?", text, [["leave", "Discard the edits"]]))) return false;
  const fetched = await fetchDraft();
  const before = { ...draft };
  if (isEdited()) await call("discard", { source: draft.source });
  notify("notes", fetched.notes?.join(" "));
  await open(fetched);
  // With the same name in the header, nothing else would show that it is another scenario.
  if (before.name === draft.name && before.source !== draft.source) {
    tellReplaced(`This ${draft.name} has replaced the one that was open.`, () => replaceWith(() => before));
  }
  return true;
}

// The notice lasts only until the next change, after which its Undo would be about something else.
function tellReplaced(text, takeBack) {
  replacedAt = [draft.source, draft.text];
  notify("replaced", text, { kind: "warn", actions: [button("Undo that", reporting(takeBack))] });
}

let replacedAt = [];
onChange(() => (draft.source !== replacedAt[0] || draft.text !== replacedAt[1]) && notify("replaced", ""));

// A file that replaces another does so in a new `source`. The earlier one stays as it was, for Undo.
async function takeUploads(text, source, replaced) {
  forgetAnswers();
  await rewrite(text, source === draft.source ? {} : { also: { source } });
  if (replaced.length) tellReplaced(`Replaced by the dropped file of the same name: ${replaced.join(", ")}.`, undo);
}

// A scenario that is dropped with the files that it names gets those too. False if nothing was taken.
export async function takeFiles(files, isOpen) {
  await settled();
  const mains = [];
  for (const file of files) if (/\.(ya?ml|toml|zip)$/i.test(file.name) && !(await isNoScenario(file))) mains.push(file);
  const { rest, source, replaced } = await attach(isOpen && !mains.length ? draft : null, files);
  if (rest.length < files.length) await takeUploads(draft.text, source, replaced);
  const main = mains[0] ?? (isOpen ? null : rest.find((file) => !isTable(file)));
  if (main && !(await isReply(main)) && !(await isManifests(main))) {
    let others = rest.filter((file) => file !== main);
    const isTaken = await replaceWith(async () => {
      const fetched = await upload(main, "scenario");
      const { rest: unnamed, source: filled } = await attach(fetched, others);
      others = unnamed;
      return { ...fetched, source: filled };
    });
    if (isTaken && others.length) notify("notes", `Not used, as ${main.name} does not name them: ${others.map((file) => file.name).join(", ")}.`);
    return isTaken;
  }
  // Manifests give the subsystems, which the tables are then for.
  const manifests = [];
  for (const file of rest) if (await isManifests(file)) manifests.push(file);
  for (const file of new Set([...manifests, ...rest])) isOpen = (await takeTable(file, isOpen)) || isOpen;
  return isOpen;
}

const holds = async (file, pattern) => isScenario(file) && pattern.test(await file.slice(0, limits.uploadBytes).text());
const isManifests = (file) => holds(file, /^[\s"-]*kind"?: *"?(Deployment|StatefulSet|HorizontalPodAutoscaler|PodDisruptionBudget)\b/m);
// Manifests and files of objectives are YAML too.
const isNoScenario = (file) => holds(file, /^(apiVersion|slos):/m);
const isReply = async (file) => /\.json$/i.test(file.name) && /"resultType"/.test(await file.slice(0, 2000).text());

// Gives a scenario those of the files that it names. The `rest` are the others.
async function attach(to, files) {
  const done = { rest: [], replaced: [], source: to?.source };
  for (const file of files) {
    const { source } = to ? await upload(file, "attachment", { source: done.source, text: to.text }) : {};
    if (!source) done.rest.push(file);
    else if (source !== done.source) [done.source, done.replaced] = [source, [...done.replaced, file.name]];
  }
  return done;
}

async function takeTable(file, isOpen) {
  const plainly = (await isReply(file)) ? "demand" : (await isManifests(file)) && "manifests";
  if (!isTable(file) && !plainly) return replaceWith(() => upload(file, "scenario"));
  const role = plainly || (await choose(`What does ${file.name} hold?`, "", rolesOf(file)));
  const use = role === "manifests" && isOpen ? await choose(`What should become of ${file.name}?`, "", USES_OF_MANIFESTS) : role;
  if (!use) return false;
  if (!isOpen || use === "new") return replaceWith(() => upload(file, role));
  const { text, notes, source } = await upload(file, role, draft);
  notify("notes", notes.join(" "));
  await takeUploads(text, source, source === draft.source ? [] : [file.name]);
  return true;
}

export async function takeRivals(files) {
  const tables = files.filter((file) => !isScenario(file));
  if (tables.length === files.length && files.length) throw new Refusal("A rival is a scenario in YAML, JSON or TOML.", 400);
  for (const file of files.filter(isScenario)) {
    const rival = await upload(file, "scenario");
    addRival({ ...rival, source: (await attach(rival, tables)).source });
  }
}

export function addRival({ source, name, text }) {
  if (draft.rivals.length >= limits.mostRivals) throw new Refusal(`The page compares at most ${limits.mostRivals} rivals.`, 400);
  changed({ rivals: [...draft.rivals, { source, name, text }] });
}
