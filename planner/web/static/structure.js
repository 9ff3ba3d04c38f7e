// The structure, and what each journey needs, as a diagram that is edited in place.
import { choose } from "./dialogs.js";
import { button, fill, html } from "./dom.js";
import { edit, form, settled } from "./draft.js";

// By the key that holds a gate's members: its name, what it means, and its other keys.
const KINDS = {
  all: ["All needed", "It serves only while every member does.", {}],
  any: ["Any one will do", "One member is enough, with no delay.", {}],
  of: ["Some needed", "At least so many of the members.", { at_least: "2" }],
  sum: ["Capacities add up", "Active and active: what the members serve is added.", {}],
  failover: ["Primary and standby", "The second member takes over from the first, after a time.", { time: "10 min" }],
};
const FIELDS = {
  of: [["at_least", "At least", "2"]],
  failover: [["time", "Cut-over takes", "10 min"], ["success", "Succeeds", "100%"]],
};

export const diagramElement = html("div", { class: "diagram-editor" });
let [chosen, shape] = [0, ""];

const diagram = () => form.groups.find((group) => group.diagram).diagram;
const current = () => diagram().gates[chosen];
const isName = (node) => typeof node === "string";
const kindOf = (node) => Object.keys(KINDS).find((key) => Array.isArray(node?.[key]));
const membersOf = (node) => node?.[kindOf(node)] ?? [];
const namesIn = (node) => (isName(node) ? [node] : membersOf(node).flatMap(namesIn));
const asGate = (written) => (kindOf(written) ? written : { all: [written].flat() });
const nodeAt = (root, place) => place.reduce((node, at) => membersOf(node)[at], root);

export function showDiagram(mustGiveWay) {
  if (chosen >= diagram().gates.length) chosen = 0;
  const isTyping = diagramElement.contains(document.activeElement) && document.activeElement.matches("input");
  const wanted = JSON.stringify([chosen, diagram()]);
  if (wanted === shape || (isTyping && !mustGiveWay)) return;
  shape = wanted;
  const focused = diagramElement.contains(document.activeElement) && document.activeElement.id;
  const root = asGate(current().gate);
  const unplaced = chosen ? [] : diagram().subsystems.filter(({ name }) => isName(name) && !namesIn(root).includes(name));
  const tab = ({ title }, at) => button(title, () => [(chosen = at), showDiagram(true)], { id: `gate-of-${at}`, "aria-pressed": at === chosen });
  fill(
    diagramElement,
    diagram().gates.length > 1 && html("div", { class: "choices", role: "group", "aria-label": "Whose diagram" }, diagram().gates.map(tab)),
    draw(root, [], current().path),
    unplaced.length > 0 && html("p", { class: "hint" }, `Not placed yet: ${unplaced.map(({ name }) => name).join(", ")}. Press + where each belongs.`),
  );
  if (focused) (document.getElementById(focused) ?? diagramElement.querySelector(".gate button")).focus({ preventScroll: true });
}

// `place` has the positions that lead to the node, and `path` its keys in the scenario.
function draw(node, place, path) {
  const [kind, id] = [kindOf(node), `gate-${place.join("-")}`];
  if (!kind) return button(isName(node) ? node : "?", () => offerChanges(place), { id, class: "part" });
  const field = ([key, label, example]) => {
    const oninput = (event) => edit({ do: "type", path: [...path, key], value: event.target.value }, { isTyping: true });
    return html("label", {}, label, html("input", { id: `${id}-${key}`, value: node[key] ?? "", placeholder: example, oninput }));
  };
  const member = (each, at) => [
    kind === "failover" && html("span", { class: "hint" }, at ? "Standby" : "Primary"),
    draw(each, [...place, at], [...path, kind, at]),
  ];
  const isFull = kind === "failover" && node[kind].length > 1;
  const add = !isFull && button("+", () => offerMembers(place), { id: `${id}-add`, class: "quiet", "aria-label": `Add to: ${KINDS[kind][0]}` });
  return html(
    "div",
    { class: `gate ${kind === "all" ? "series" : "parallel"}`, role: "group", "aria-label": KINDS[kind][0] },
    html("div", { class: "gate-head" }, button(KINDS[kind][0], () => offerChanges(place), { id, class: "quiet" }), FIELDS[kind]?.map(field), add),
    html("div", { class: "members" }, node[kind].map(member)),
  );
}

// `how` changes a copy of the gate, which stands as the one member of `top`. It may give edits to make first.
async function change(how) {
  await settled();
  const top = { all: [structuredClone(asGate(current().gate))] };
  const first = how(top) ?? [];
  const [gate] = top.all;
  const isPlainList = chosen > 0 && gate.all?.every(isName);
  await edit({ do: "put", path: [...current().path], value: isPlainList ? gate.all : gate, first });
}

// Puts the nodes that `make` gives in the place of one.
function swap(top, place, make) {
  const [siblings, at] = [membersOf(nodeAt(top, [0, ...place].slice(0, -1))), place.at(-1) ?? 0];
  siblings.splice(at, 1, ...make(siblings[at]));
}

async function offerChanges(place) {
  await settled();
  const node = nodeAt(asGate(current().gate), place);
  const kind = kindOf(node);
  const choice = await choose(kind ? KINDS[kind][0] : String(node), "", [
    ["standby", "Give it a standby", "A copy that takes over from it, in the second region if there is one."],
    ["wrap", "Put it in a new group", "To set alternatives beside it."],
    ...Object.entries(KINDS).flatMap(([key, [label, about]]) => (kind && key !== kind ? [[key, `Change to: ${label}`, about]] : [])),
    ...(kind && place.length ? [["ungroup", "Ungroup", "Its members join the group around it."]] : []),
    ...(place.length ? [["remove", "Take it out", "Its subsystems stay in their table."]] : []),
  ]);
  if (!choice) return;
  await change((top) => {
    const first = [];
    const makers = {
      standby: (each) => [{ failover: [each, standbyOf(each, first)], ...KINDS.failover[2] }],
      wrap: (each) => [{ any: [each] }],
      ungroup: membersOf,
      remove: () => [],
    };
    swap(top, place, makers[choice] ?? ((each) => [{ ...KINDS[choice][2], [choice]: membersOf(each) }]));
    return first;
  });
}

// The node with each subsystem's copy in its place. `first` gets the edits that make the copies which are missing.
function standbyOf(node, first) {
  const { regions, gates } = diagram();
  const subsystems = [...diagram().subsystems];
  function copyOf(name) {
    const at = subsystems.findIndex((each) => each.name === name);
    if (at < 0 || subsystems[at].external) return name; // A service that is bought serves both sides.
    const original = subsystems[at];
    const existing = subsystems.find((each) => each.same_as === name);
    if (existing) return existing.name;
    const copy = { name: `${name} standby`, same_as: name };
    while (subsystems.some((each) => each.name === copy.name)) copy.name += " 2";
    if (regions.length > 1 && !original.placed) {
      const home = original.spread ?? regions[0];
      if (!original.spread) first.push({ do: "put", path: ["subsystems", at, "spread"], value: home });
      copy.spread = regions.find((each) => ![home].flat().includes(each)) ?? regions[1];
    }
    first.push({ do: "put", path: ["subsystems", subsystems.length], value: copy });
    subsystems.push(copy);
    return copy.name;
  }
  const copied = (each) => (isName(each) ? copyOf(each) : { ...each, [kindOf(each)]: membersOf(each).map(copied) });
  const standby = copied(node);
  // A structure that is written has to name every subsystem, so a journey's new copies get a place there too.
  const added = subsystems.slice(diagram().subsystems.length);
  if (chosen && added.length) {
    const backed = (each) => {
      if (!isName(each)) return { ...each, [kindOf(each)]: membersOf(each).map(backed) };
      const copy = added.find((other) => other.same_as === each);
      return copy ? { failover: [each, copy.name], ...KINDS.failover[2] } : each;
    };
    first.push({ do: "put", path: ["structure"], value: backed(asGate(gates[0].gate)) });
  }
  return standby;
}

async function offerMembers(place) {
  await settled();
  const root = asGate(current().gate);
  const [here, placed] = [membersOf(nodeAt(root, place)), namesIn(root)];
  const names = diagram().subsystems.map(({ name }) => name).filter((name) => isName(name) && !here.includes(name));
  const option = (name) => [`:${name}`, name, placed.includes(name) && "Already in the diagram"];
  const choice = await choose("Add a member", "", [
    ...names.toSorted((one, other) => placed.includes(one) - placed.includes(other)).map(option),
    ["group", "A new group", "For members of its own."],
  ]);
  const name = choice.startsWith(":") && choice.slice(1);
  const ways = [["move", "Move it here"], ["share", "Use it here too", "Both places then depend on the one subsystem."]];
  const way = choice && (placed.includes(name) ? await choose(name, "", ways) : "share");
  if (!way) return;
  await change((top) => {
    const target = nodeAt(top, [0, ...place]);
    if (way === "move") takeOut(top, name, target);
    membersOf(target).push(name || { [kindOf(target) === "all" ? "any" : "all"]: [] });
  });
}

// A group that this leaves empty goes too, unless the subsystem is about to join it.
function takeOut(gate, name, target) {
  const members = membersOf(gate);
  const stays = (each) => {
    if (!kindOf(each) || !namesIn(each).includes(name)) return each !== name;
    takeOut(each, name, target);
    return each === target || membersOf(each).length > 0;
  };
  members.splice(0, members.length, ...members.filter(stays));
}
