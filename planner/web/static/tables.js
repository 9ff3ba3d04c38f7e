// The scenario as fields and tables. They are built anew only when their shape changes, so typing is not disturbed.
import { choose } from "./dialogs.js";
import { button, fill, html, prose } from "./dom.js";
import { draft, edit, form } from "./draft.js";

const root = document.getElementById("tables");
let [shape, places, slots] = ["", new Map(), []];

export function showTables(faults, mustGiveWay) {
  const wanted = JSON.stringify(form, (key, value) => (["value", "faults", "spans"].includes(key) ? undefined : value));
  if (wanted !== shape) rebuild();
  shape = wanted;
  for (const group of form?.groups ?? []) {
    group.actions.forEach((action, at) => (places.get(`${group.id}/${at}`).action = action));
    for (const cell of [...group.fields, ...(group.rows ?? []).flatMap((row) => row.cells)]) {
      const { input } = places.get(cell.id);
      if (input !== document.activeElement || mustGiveWay) input.value = waiting(cell) ?? cell.value;
      input.removeAttribute("aria-invalid");
      fit(input);
    }
  }
  showFaults(faults);
}

export function focusFault(fault) {
  const place = places.get(fault.at);
  (place?.input ?? place?.slot.closest("section").querySelector("input, button"))?.focus();
  return Boolean(place);
}

// What was typed, and is not yet in the text.
function waiting(cell) {
  const pathOf = (change) => (change.do === "name" ? [...change.path, "name"] : change.do === "type" && change.path);
  return draft.edits.findLast((change) => JSON.stringify(pathOf(change)) === cell.id)?.value;
}

function showFaults(faults) {
  for (const slot of slots) fill(slot);
  for (const fault of faults) {
    const place = places.get(fault.at) ?? places.get("");
    const label = fault.isExact ? place.label : fault.key || (fault.line && `Line ${fault.line}`);
    const startsWithAFile = /^[^\s,:]+\.\w/.test(fault.message);
    const message = startsWithAFile ? fault.message : fault.message[0].toUpperCase() + fault.message.slice(1);
    place.input?.setAttribute("aria-invalid", true);
    place.slot.append(html("p", { class: "fault" }, label && html("strong", {}, `${label}: `), prose(label ? fault.message : message)));
  }
}

function rebuild() {
  const focused = root.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = [...root.querySelectorAll(".rows")].map((each) => [each.id, each.scrollLeft]);
  [places, slots] = [new Map(), []];
  if (focused) focused.isLeaving = true;
  const others = form?.others.join(", ");
  fill(
    root,
    form?.isLocked && html("p", { class: "notice" }, "The tables show a TOML file but cannot change it. Edit it under Text."),
    form && !form.groups && html("p", { class: "notice" }, "The tables come back once the text can be read. Mend it under Text, or press Undo."),
    slot(""),
    form?.groups && html("fieldset", { disabled: form.isLocked }, form.groups.map(section)),
    others && html("p", { class: "hint" }, `Under Text, this scenario also has: ${others}.`),
  );
  for (const [id, left] of scrolled) document.getElementById(id)?.scrollTo(left, 0);
  const again = focused && document.getElementById(focused.id);
  again?.focus({ preventScroll: true });
  if (again instanceof HTMLInputElement) {
    again.value = focused.value;
    again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
}

// Where the faults of a cell, a row or a group are written.
function slot(key) {
  const element = html("div", { id: `faults-${slots.length}` });
  slots.push(element);
  if (key !== undefined) places.set(key, { slot: element });
  return element;
}

function section(group) {
  const faults = slot(group.id);
  const lists = [...group.fields, ...(group.columns ?? [])].filter((column) => column.choices.length);
  const field = (cell) =>
    html("label", { title: cell.help }, html("span", {}, cell.label), input(group, cell, cell, "field", faults));
  return html(
    "section",
    { class: "group", "aria-label": group.title },
    html("h2", {}, group.title),
    group.hint && html("p", { class: "hint" }, group.hint),
    group.fields.length > 0 && html("div", { class: "fields" }, group.fields.map(field)),
    group.rows?.length > 0 && table(group),
    faults,
    group.note && html("p", { class: "hint" }, group.note),
    html("div", { class: "actions" }, group.actions.map((_, at) => actionButton(group, at)), columnMenu(group)),
    lists.map(({ key, choices }) =>
      html("datalist", { id: `choices-${group.id}-${key}` }, choices.map((value) => html("option", { value }))),
    ),
  );
}

function table(group) {
  const heading = (column) => html("th", { scope: "col", title: column.help }, column.label);
  const head = html("thead", {}, html("tr", {}, group.columns.map(heading), html("td", { class: "remove" })));
  const rows = group.rows.map((row, at) => tableRow(group, row, at));
  return html("div", { class: "rows", id: `rows-${group.id}` }, html("table", {}, head, rows));
}

function tableRow(group, row, at) {
  const [faults, name] = [slot(), row.name || `row ${at + 1}`];
  const cell = (each, index) => {
    const column = group.columns[index];
    const box = input(group, column, each, at, faults);
    box.setAttribute("aria-label", `${column.label} of ${name}`);
    return html("td", { "data-label": column.label }, box);
  };
  async function remove() {
    root.inert = true; // The rows below are about to change their numbers.
    await edit({ do: "remove", path: row.path });
    root.inert = false;
    document.getElementById(`action-${group.id}-0`)?.focus();
  }
  const cross = button("×", remove, { class: "quiet", "aria-label": `Remove ${name}`, title: "Remove this row" });
  return html(
    "tbody",
    {},
    html("tr", {}, row.cells.map(cell), html("td", { class: "remove" }, cross)),
    html("tr", { class: "row-faults" }, html("td", { colspan: row.cells.length + 1 }, faults)),
  );
}

function input(group, column, cell, row, faults) {
  const idAt = (at) => `cell-${group.id}-${at}-${column.key}`;
  const element = html("input", {
    id: idAt(row),
    placeholder: column.example && `e.g. ${column.example}`,
    list: column.choices.length > 0 && `choices-${group.id}-${column.key}`,
    "aria-describedby": faults.id,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  });
  // A name is taken only when it is finished, since whatever refers to it is renamed too.
  const isName = row !== "field" && column.key === "name";
  element.addEventListener("input", () => {
    fit(element);
    const kept = `${group.id}.${column.key}`;
    if (cell.path.length > 1 && !draft.kept.includes(kept)) draft.kept.push(kept);
    if (!isName) edit({ do: "type", path: [...cell.path], value: element.value }, { isTyping: true });
  });
  const finish = () => {
    if (isName && !element.isLeaving && element.value !== (waiting(cell) ?? cell.value)) {
      edit({ do: "name", path: cell.path.slice(0, -1), value: element.value });
    }
  };
  element.addEventListener("focusout", finish);
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    finish();
    document.getElementById(idAt(row + (event.shiftKey ? -1 : 1)))?.focus();
  });
  places.set(cell.id, { input: element, slot: faults, label: column.label });
  return element;
}

// A cell is as wide as what it holds, within reason.
function fit(input) {
  input.parentElement.style.setProperty("--letters", Math.min(Math.max(input.value.length, 5), 26));
  if (input === document.activeElement) return; // On a narrow screen it would jump to another line.
  input.parentElement.classList.toggle("wide", input.value.length > 8);
  input.parentElement.classList.toggle("widest", input.value.length > 20);
}

function actionButton(group, at) {
  const place = {};
  places.set(`${group.id}/${at}`, place);
  async function act() {
    await edit(place.action.edit);
    const first = document.querySelector(`#rows-${group.id} tbody:last-child input`);
    first?.focus();
    first?.select();
  }
  const { label, edit: change } = group.actions[at];
  return button(change.do === "add" ? `+ ${label}` : label, act, { id: `action-${group.id}-${at}`, class: "quiet" });
}

function columnMenu(group) {
  if (!group.rows?.length || !group.spare.length) return null;
  async function add() {
    const options = group.spare.map((column) => [column.key, column.label, column.help]);
    const key = await choose("Add a column", "", options);
    if (!key) return;
    draft.kept.push(`${group.id}.${key}`);
    await edit({ do: "look" });
    document.getElementById(`cell-${group.id}-0-${key}`)?.focus();
  }
  return button("+ Add a column", add, { id: `columns-${group.id}`, class: "quiet" });
}
