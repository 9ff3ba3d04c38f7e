// The scenario as text, with line numbers and a band on each line that has a fault.
import { fill, html } from "./dom.js";
import { edit } from "./draft.js";
import { faultList } from "./faults.js";
import { wholeText } from "./unsent.js";

const area = document.querySelector("#text textarea");

area.addEventListener("input", () => edit({ do: "text", value: area.value }, { isTyping: true }));

export function showText(faults) {
  const text = wholeText();
  if (area.value !== text) area.value = text;
  const count = text.split("\n").length;
  area.rows = count + 1;
  area.setAttribute("aria-invalid", faults.length > 0);
  fill(document.getElementById("numbers"), Array.from({ length: count }, (_, at) => at + 1).join("\n"));
  const lines = new Set(faults.map((fault) => Math.min(fault.line, count)).filter(Boolean));
  const band = (line) => html("div", { "data-line": line, style: { top: `calc(${line - 1} * var(--row))` } });
  fill(document.getElementById("marks"), [...lines].map(band));
  fill(document.getElementById("text-faults"), faults.length > 0 && faultList(faults, focusLine));
}

export function focusLine({ line }) {
  const lines = area.value.split("\n").slice(0, line ?? 1);
  const end = lines.join("\n").length;
  area.focus({ preventScroll: true });
  area.setSelectionRange(end, end);
  document.querySelector(`#marks [data-line="${lines.length}"]`)?.scrollIntoView({ block: "center" });
}
