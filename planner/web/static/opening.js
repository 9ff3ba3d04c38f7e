// Taking a file or an example in: as the scenario, as one of its tables, or as a rival.
import { choose, notify } from "./dialogs.js";
import { changed, draft, isEdited, open, rewrite, settled } from "./draft.js";
import { forgetAnswers } from "./questions.js";
import { Refusal, call } from "./server.js";

const ROLES = [
  ["subsystems", "Subsystems", "A row for each part of the service. They replace any that are there now."],
  ["hardware", "Hardware", "A price list, with a row for each class. They replace any that are there now."],
  ["quotes", "Vendors' quotes", "Hardware too, with a sheet for each vendor."],
  ["demand", "Demand", "A trace, with a row for each moment."],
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
  notify("notes", fetched.notes?.join(" "));
  await open(fetched);
  return true;
}

// A scenario that is dropped with the files that it names gets those too. False if nothing was taken.
export async function takeFiles(files, isOpen) {
  await settled();
  const rest = isOpen && !files.some(isMainScenario) ? await unattached(files, draft) : files;
  const main = rest.find(isMainScenario) ?? (isOpen ? null : rest.find((file) => !isTable(file)));
  if (main && !(await isReply(main))) {
    let others = rest.filter((file) => file !== main);
    const isTaken = await replaceWith(async () => {
      const fetched = await upload(main, "scenario");
      others = await unattached(others, fetched);
      return fetched;
    });
    if (isTaken && others.length) notify("notes", `Not used, as ${main.name} does not name them: ${others.map((file) => file.name).join(", ")}.`);
    return isTaken;
  }
  if (rest.length < files.length) {
    forgetAnswers();
    await rewrite(draft.text);
  }
  for (const file of rest) isOpen = (await takeTable(file, isOpen)) || isOpen;
  return isOpen;
}

const isMainScenario = (file) => /\.(ya?ml|toml)$/i.test(file.name);
const isReply = async (file) => /\.json$/i.test(file.name) && /"resultType"/.test(await file.slice(0, 2000).text());

async function unattached(files, to) {
  const left = [];
  for (const file of files) if (!(await upload(file, "attachment", to)).isAttached) left.push(file);
  return left;
}

async function takeTable(file, isOpen) {
  if (!isTable(file) && !(await isReply(file))) return replaceWith(() => upload(file, "scenario"));
  const role = isTable(file) ? await choose(`What does ${file.name} hold?`, "", rolesOf(file)) : "demand";
  if (!role) return false;
  if (!isOpen) return replaceWith(() => upload(file, role));
  const { text, notes } = await upload(file, role, draft);
  notify("notes", notes.join(" "));
  forgetAnswers();
  await rewrite(text);
  return true;
}

export async function takeRivals(files) {
  const tables = files.filter((file) => !isScenario(file));
  if (tables.length === files.length && files.length) throw new Refusal("A rival is a scenario in YAML, JSON or TOML.", 400);
  for (const file of files.filter(isScenario)) {
    const rival = await upload(file, "scenario");
    await unattached(tables, rival);
    addRival(rival);
  }
}

export function addRival({ source, name, text }) {
  if (draft.rivals.length >= limits.mostRivals) throw new Refusal(`The page compares at most ${limits.mostRivals} rivals.`, 400);
  changed({ rivals: [...draft.rivals, { source, name, text }] });
}
