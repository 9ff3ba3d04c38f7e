// A row of tabs, with the arrow keys to move among them.
import { button, fill } from "./dom.js";

// `labels` is by key, and `panelOf(key)` is the element that a tab shows. Gives a function that selects one.
export function tabs(list, labels, panelOf, onSelect) {
  const keys = Object.keys(labels);
  const attributes = (key) => ({ role: "tab", id: `tab-${key}`, "aria-controls": panelOf(key).id });
  const buttons = keys.map((key) => button(labels[key], () => select(key), attributes(key)));

  function select(key) {
    buttons.forEach((each, at) => {
      each.setAttribute("aria-selected", keys[at] === key);
      each.tabIndex = keys[at] === key ? 0 : -1;
    });
    panelOf(key).setAttribute("aria-labelledby", `tab-${key}`);
    onSelect(key);
  }

  list.addEventListener("keydown", (event) => {
    const at = buttons.indexOf(event.target);
    const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % keys.length, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    buttons.at(next).focus();
    select(keys.at(next));
  });
  fill(list, buttons);
  return select;
}
