// A list of faults, each of which leads to its cell or line.
import { button, html, prose } from "./dom.js";
import { labelOf } from "./tables.js";

const MOST_ALIKE = 3;

export function faultList(faults, goTo) {
  const item = (fault) => {
    const where = labelOf(fault) || [fault.line && `Line ${fault.line}`, fault.key].filter(Boolean).join(", ");
    const link = (where || fault.at) && button(where || "Show", () => goTo(fault), { class: "link" });
    return html("li", {}, link && [link, ": "], prose(fault.message));
  };
  // One slip can be a fault of every row.
  const items = [...Map.groupBy(faults, (fault) => fault.kind ?? fault).values()].map((alike) =>
    alike.length > MOST_ALIKE ? [item(alike[0]), html("li", {}, `And ${alike.length - 1} more like it.`)] : alike.map(item),
  );
  return html("ul", { class: "faults" }, items);
}
