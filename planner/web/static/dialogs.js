// Notices at the top of the page, and questions that need an answer.
import { button, html } from "./dom.js";

const MOST_WITHOUT_A_SEARCH = 8;
const notices = new Map();

// A notice replaces the last one on the same topic. With no text, it only removes that.
export function notify(topic, text, { kind = "", actions = [] } = {}) {
  if (notices.get(topic)?.text === text) return;
  notices.get(topic)?.element.remove();
  notices.delete(topic);
  if (!text) return;
  const close = button("×", () => element.remove(), { class: "quiet", "aria-label": "Dismiss" });
  const element = html("div", { class: `notice ${kind}` }, html("p", {}, text), actions, close);
  notices.set(topic, { text: ["disk", "server", "tab"].includes(topic) ? text : null, element });
  document.getElementById("notices").append(element);
  element.scrollIntoView({ block: "nearest" });
}

export function complain(error) {
  notify(error.status === 0 ? "server" : "error", error.message, { kind: "bad" });
}

// For a handler of the user's action: whatever goes wrong is shown.
export function reporting(action) {
  return async (...given) => {
    notify("error", "");
    try {
      await action(...given);
    } catch (error) {
      complain(error);
    }
  };
}

export function dialog(title, ...content) {
  const element = html("dialog", { "aria-label": title, onclose: () => element.remove() }, html("h2", {}, title), content);
  document.body.append(element);
  element.showModal();
  return element;
}

// A field that hides the elements which lack any of its words. Enter presses the first that is left.
export function searchable(elements, label) {
  const textOf = (element) => [...element.childNodes].map((each) => each.textContent).join(" ").toLowerCase();
  const none = html("p", { class: "hint", hidden: true, role: "status" }, "Nothing matches.");
  function oninput({ target }) {
    const words = target.value.toLowerCase().split(/\s+/);
    for (const each of elements) each.hidden = !words.every((word) => textOf(each).includes(word));
    none.hidden = elements.some((each) => !each.hidden);
  }
  const onkeydown = (event) => event.key === "Enter" && [event.preventDefault(), elements.find((each) => !each.hidden)?.click()];
  return [html("input", { type: "search", "aria-label": label, placeholder: label, oninput, onkeydown }), none];
}

// `options` are [value, label, explanation]. Gives the value chosen, or "" for Cancel.
export function choose(title, text, options) {
  const option = ([value, label, about]) =>
    button([html("strong", {}, label), about && html("span", { class: "hint" }, about)], () => element.close(value));
  const buttons = options.map(option);
  const element = dialog(
    title,
    text && html("p", {}, text),
    options.length > MOST_WITHOUT_A_SEARCH && searchable(buttons, "Search"),
    html("div", { class: "options" }, buttons),
    button("Cancel", () => element.close("")),
  );
  return new Promise((resolve) => element.addEventListener("close", () => resolve(element.returnValue)));
}
