// The scenario as fields and tables. They are built anew only when their shape changes, so typing is not disturbed.
import { choose } from "./dialogs.js";
import { button, fill, html, prose } from "./dom.js";
import { draft, edit, form, settled } from "./draft.js";
import { diagramElement, showDiagram } from "./structure.js";

const root = document.getElementById("tables");
let [shape, places, slots] = ["", new Map(), []];

const NOT_OF_THE_SHAPE = ["value", "faults", "spans", "stamp", "diagram", "edit", "options"];

// A press ends the edit of a name, whose answer would move or replace what is being pressed before it is clicked.
let [isPressed, heldBack] = [false, null];
root.addEventListener("pointerdown", (event) => (isPressed = event.button === 0));
for (const type of ["pointerup", "pointercancel", "keydown"]) addEventListener(type, () => isPressed && setTimeout(release), true);

function release() {
  isPressed = false;
  if (heldBack) showTables(...heldBack);
}

// What was drawn may be older than the form, so a handler looks its row or action up when it is used.
const groupNow = (group) => form.groups.find((each) => each.id === group.id);
const idOf = (group, row, { key }) => `cell-${group.id}-${row}-${key}`;

export function showTables(faults, mustGiveWay) {
  mustGiveWay ||= Boolean(heldBack?.[1]);
  heldBack = isPressed ? [faults, mustGiveWay] : null;
  if (heldBack) return;
  const wanted = JSON.stringify(form, (key, value) => (NOT_OF_THE_SHAPE.includes(key) ? undefined : value));
  if (wanted !== shape) rebuild();
  shape = wanted;
  for (const group of form?.groups ?? []) {
    if (group.diagram) showDiagram(mustGiveWay);
    const inRows = (group.rows ?? []).flatMap((row, at) => row.cells.map((cell, index) => [cell, idOf(group, at, group.columns[index])]));
    for (const [cell, id] of [...group.fields.map((cell) => [cell, idOf(group, "field", cell)]), ...inRows]) {
      const input = document.getElementById(id); // Two tables may show one key.
      const value = waiting(cell) ?? cell.value;
      if (input.value !== value && (!input.isTypedIn || mustGiveWay)) giveWay(input, value);
      input.removeAttribute("aria-invalid");
      fit(input);
    }
  }
  showFaults(faults);
}

// A cell that the Tab key has selected stays selected, so that typing still replaces it.
function giveWay(input, value) {
  const wasSelected = input === document.activeElement && input.value && input.selectionEnd - input.selectionStart === input.value.length;
  input.value = value;
  if (wasSelected) input.select();
}

// What the tables call the cell of a fault, if they have one for it.
export function labelOf(fault) {
  const { input, label } = ((fault.isExact || !fault.line) && places.get(fault.at)) || {};
  return input && `${input.closest("section").ariaLabel} / ${input.ariaLabel ?? label}`;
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
  const said = new Set();
  for (const fault of faults) {
    const place = places.get(fault.at) ?? places.get("");
    if (!place.input && said.has(`${fault.at} ${fault.kind ?? fault.message}`)) continue;
    said.add(`${fault.at} ${fault.kind ?? fault.message}`);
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
  fill(
    root,
    form?.isLocked && html("p", { class: "notice" }, "The tables show a TOML file but cannot change it. Edit it under Text."),
    form && !form.groups && html("p", { class: "notice" }, "The tables come back once the text can be read. Mend it under Text, or press Undo."),
    slot(""),
    form?.groups && html("fieldset", { disabled: form.isLocked }, form.groups.map(section)),
  );
  for (const [id, left] of scrolled) document.getElementById(id)?.scrollTo(left, 0);
  const again = focused && document.getElementById(focused.id);
  again?.focus({ preventScroll: true });
  if (again instanceof HTMLInputElement) {
    [again.value, again.isTypedIn] = [focused.value, focused.isTypedIn];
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
    group.warning && html("p", { class: "notice warn" }, group.warning),
    group.diagram && diagramElement,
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
  const names = group.isOfSubsystems && html("th", { scope: "col" }, "Subsystem");
  const head = html("thead", {}, html("tr", {}, names, group.columns.map(heading), html("td", { class: "remove" })));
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
  async function remove(event) {
    if (event.detail > 1) return; // The second half of a double click meets the row that has moved up.
    root.inert = true; // The rows below are about to change their numbers.
    await settled();
    await edit(structuredClone(groupNow(group).rows[at].edit));
    root.inert = false;
    document.getElementById(`action-${group.id}-0`)?.focus();
  }
  const cross = button("×", remove, { class: "quiet", "aria-label": `Remove ${name}${group.isOfSubsystems ? ` from ${group.title}` : ""}`, title: "Remove this row" });
  const heading = group.isOfSubsystems && html("th", { scope: "row" }, name);
  return html(
    "tbody",
    {},
    html("tr", {}, heading, row.cells.map(cell), html("td", { class: "remove" }, cross)),
    html("tr", { class: "row-faults" }, html("td", { colspan: row.cells.length + (heading ? 2 : 1) }, faults)),
  );
}

function input(group, column, cell, row, faults) {
  const element = html("input", {
    id: idOf(group, row, column),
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
    element.isTypedIn = true;
    fit(element);
    const kept = `${group.id}.${column.key}`;
    if (!draft.kept.includes(kept)) draft.kept.push(kept);
    if (!isName) edit({ do: "type", path: [...cell.path], value: element.value }, { isTyping: true });
  });
  const finish = () => {
    if (element.isLeaving || !element.isTypedIn) return;
    element.isTypedIn = false;
    if (isName) edit({ do: "name", path: cell.path.slice(0, -1), value: element.value });
  };
  element.addEventListener("focusout", finish);
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    finish();
    document.getElementById(idOf(group, row + (event.shiftKey ? -1 : 1), column))?.focus();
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

// What an action does depends on the form, so it waits for the one before it.
let lastAction = Promise.resolve();
const inTurn = (action) => (lastAction = lastAction.then(action, action));

function actionButton(group, at) {
  const { label, edit: change, options } = group.actions[at];
  async function act() {
    await settled();
    const action = groupNow(group).actions.find((each) => each.label === label);
    const listed = action?.options?.map((each, index) => [String(index), each.label]);
    const picked = listed ? action.options[listed.length > 1 ? await choose(label, "", listed) : 0] : action;
    if (!picked) return;
    await edit(structuredClone(picked.edit));
    const row = groupNow(group).rows?.findIndex((each) => options && each.name === (picked.row ?? picked.label));
    const first = [...document.querySelectorAll(`#rows-${group.id} tbody`)].at(row)?.querySelector("input");
    first?.focus();
    first?.select();
  }
  return button(options || change.do === "add" ? `+ ${label}` : label, (event) => event.detail < 2 && inTurn(act), { id: `action-${group.id}-${at}`, class: "quiet" });
}

function columnMenu(group) {
  if (!group.spare?.length) return null;
  const label = group.rows ? "Add a column" : "Add a setting";
  async function add() {
    const options = group.spare.map((column) => [column.key, column.label, column.help]);
    const key = await choose(label, "", options);
    if (!key) return;
    draft.kept.push(`${group.id}.${key}`);
    await edit({ do: "look" });
    document.getElementById(idOf(group, group.rows ? 0 : "field", { key }))?.focus();
  }
  return button(`+ ${label}`, add, { id: `columns-${group.id}`, class: "quiet" });
}
