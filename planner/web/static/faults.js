// A list of faults, each of which leads to its cell or line.
import { button, html, prose } from "./dom.js";
import { labelOf } from "./tables.js";

export function faultList(faults, goTo) {
  const item = (fault) => {
    const where = labelOf(fault) || [fault.line && `Line ${fault.line}`, fault.key].filter(Boolean).join(", ");
    const link = (where || fault.at) && button(where || "Show", () => goTo(fault), { class: "link" });
    return html("li", {}, link && [link, ": "], prose(fault.message));
  };
  return html("ul", { class: "faults" }, faults.map(item));
}
