// The views of the answer: what each is called, what it needs, and how it is laid out.
import { sideBySide } from "./cards.js";
import { html, prose } from "./dom.js";
import { draft, form } from "./draft.js";
import { explorer } from "./explorer.js";
import { sections } from "./report.js";

const pins = {}; // Each chart's, which outlasts the chart.
const isWarning = (section) => section.title === "Warnings";
const hasYears = () => form?.groups?.find((group) => group.id === "schedule").fields.some((field) => field.value) ?? true;

// The view whose answer is the decision. One plan for the first year's demand would understate what the years cost.
export const decisive = () => (form?.groups && hasYears() ? "schedule" : "plan");

// `lacks` says what the user must do before there is anything to ask.
export const VIEWS = {
  plan: { tab: "Plan", title: "Plan" },
  frontier: { tab: "Cost against nines", title: "Cost against nines" },
  compare: { tab: "Hardware", title: "Hardware classes" },
  rivals: {
    tab: "Rivals",
    title: "Rival files",
    lacks: () => !draft.rivals.length && "Add another scenario, to see its plan beside this one's.",
  },
  schedule: {
    tab: "Years",
    title: "Purchases by year",
    lacks: () => !hasYears() && "Give a number of years under “Buying over years”, to see what to buy in each.",
  },
  recommend: { tab: "Advice", title: "Recommendation" },
  sensitivity: { tab: "Risks", title: "Sensitivity" },
  simulate: { tab: "Simulation", title: "Simulation" },
};

// `headline` is the sentence that stands above every view, and so need not be said again.
export function layOut(view, reply, headline = "") {
  const unsaid = reply.summary.replace(headline, "").trim();
  const summary = unsaid && html("p", { class: "summary" }, prose(unsaid));
  if (view === "plan") return [view !== decisive() && summary, planSections(reply)];
  const cards = view === "simulate" ? [] : reply.cards.slice(view === "schedule" ? 1 : 0);
  const isPictured = reply.exploration || cards.length > 0;
  return [
    view !== "frontier" && view !== decisive() && summary,
    sideBySide(cards),
    reply.exploration && explorer(reply.exploration, (pins[view] ??= {})),
    view === "frontier" && summary,
    sections(reply, view, (section, at) => isWarning(section) || (!isPictured && at < 4)),
  ];
}

// The plan, its diagram and its causes come first.
function planSections(reply) {
  const has = (section, test) => section.blocks.some(test);
  const diagram = reply.sections.findIndex((section) => has(section, (block) => block.kind === "diagram"));
  const first = reply.sections.filter((section, at) => at <= Math.max(diagram, 1) || has(section, (block) => block.name === "causes"));
  const rest = reply.sections.filter((section) => !first.includes(section));
  return sections({ ...reply, sections: [...first, ...rest] }, "plan", (section) => first.includes(section));
}
