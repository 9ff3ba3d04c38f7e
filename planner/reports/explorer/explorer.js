// The chart with its table: point at a plan to see it, pin one, and see what another changes and costs.
import { drawChart } from "./chart.js";
import { button, fill, html, svg } from "./dom.js";
import { money } from "./scales.js";

const MOST_ROWS = 40;
const HELP = "Point at a plan to see it, and click to pin it. Or use the arrow keys, and Enter to pin.";

// `memory` keeps the user's pin for the next chart, which takes it if it has that plan.
export function explorer(data, memory = {}) {
  const plans = data.curves.flatMap((curve) => curve.points.map((point) => ({ ...point, curve })));
  plans.sort((one, other) => one.cost - other.cost);
  const nameOf = (plan) => JSON.stringify([plan.curve.name, plan.cost, plan.parts]);
  const remembered = plans.find((plan) => nameOf(plan) === memory.pinned);
  let pinned = remembered ?? plans.find((plan) => plan.mark === "The plan") ?? plans.find((plan) => plan.mark) ?? plans[0];
  let pointed = plans[plans.indexOf(pinned) + 1] ?? pinned;
  let chart = null;

  const range = { "aria-valuemin": 1, "aria-valuemax": plans.length };
  const canvas = svg("svg", { tabindex: 0, role: "slider", "aria-label": "Plans by cost and nines", ...range });
  const verdict = html("p", { class: "verdict", "aria-live": "polite" });
  const table = html("table", { class: "versus" });
  const pinButton = button("Pin this plan", () => show(pointed, pointed));
  const move = (by) => show(pinned, plans[Math.min(Math.max(plans.indexOf(pointed) + by, 0), plans.length - 1)]);

  function show(toPin, toPoint) {
    if (toPin !== pinned) memory.pinned = nameOf(toPin);
    [pinned, pointed] = [toPin, toPoint];
    chart?.highlight(pinned, pointed);
    canvas.setAttribute("aria-valuenow", plans.indexOf(pointed) + 1);
    canvas.setAttribute("aria-valuetext", [pointed.costText, ...pointed.facts.flat()].join(", "));
    pinButton.setAttribute("aria-disabled", pinned === pointed);
    fill(verdict, difference(pinned, pointed, data.currency));
    fill(table, versus(pinned === pointed ? [pinned] : [pinned, pointed]));
  }

  canvas.addEventListener("pointermove", (event) => {
    const plan = event.pointerType === "touch" ? null : chart?.nearest(event);
    if (plan && plan !== pointed) show(pinned, plan);
  });
  // A finger cannot hover, so its first tap points and its second pins.
  canvas.addEventListener("pointerup", (event) => {
    const plan = chart.nearest(event);
    if (event.button === 0) show(event.pointerType === "touch" && plan !== pointed ? pinned : plan, plan);
  });
  canvas.addEventListener("keydown", (event) => {
    const all = plans.length;
    const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10, Home: -all, End: all };
    if (event.key in steps) move(steps[event.key]);
    else if (event.key === "Enter" || event.key === " ") show(pointed, pointed);
    else return;
    event.preventDefault();
  });

  const root = html(
    "div",
    { class: "explorer" },
    data.curves.length > 1 && html("ul", { class: "legend" }, data.curves.map(legendItem)),
    canvas,
    html("p", { class: "hint" }, [HELP, ...data.curves.map((curve) => curve.note)].join(" ")),
    html(
      "div",
      { class: "steps" },
      verdict,
      button("← Cheaper", () => move(-1)),
      button("Costlier →", () => move(1)),
      pinButton,
    ),
    table,
  );
  let drawnAt = 0;
  function draw() {
    if (!root.clientWidth || root.clientWidth === drawnAt) return;
    drawnAt = root.clientWidth;
    chart = drawChart(canvas, data, plans, drawnAt);
    chart.highlight(pinned, pointed);
  }
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(root);
  show(pinned, pointed);
  return root;
}

function legendItem(curve, index) {
  return html("li", { class: `colour-${index % 6}` }, curve.name);
}

function difference(pinned, pointed, currency) {
  if (pinned === pointed) return "This plan is pinned. Point at another to compare.";
  const more = pointed.cost - pinned.cost;
  if (!more) return "It costs the same as the pinned plan.";
  const share = pinned.cost ? ` (${((100 * Math.abs(more)) / pinned.cost).toLocaleString("en-US", { maximumSignificantDigits: 2 })}%)` : "";
  return [html("strong", {}, `${money(Math.abs(more), currency)} ${more > 0 ? "more" : "less"}`), `${share} than the pinned plan`];
}

// The pinned plan, and beside it any other. What differs stands out.
function versus(plans) {
  const rowsOf = (pairsOf) => {
    const byLabel = plans.map((plan) => new Map(pairsOf(plan)));
    const labels = new Set(byLabel.flatMap((each) => [...each.keys()]));
    return [...labels].map((label) => [label, ...byLabel.map((each) => each.get(label) ?? "–")]);
  };
  const differs = ([, first, second]) => second !== undefined && first !== second;
  const figures = rowsOf((plan) => [["Cost", plan.costText], ...plan.facts]);
  const parts = rowsOf((plan) => plan.parts.map((part, at) => [plan.curve.subsystems[at], part]));
  const shown = parts.length > MOST_ROWS ? parts.toSorted((a, b) => differs(b) - differs(a)).slice(0, MOST_ROWS) : parts;
  const row = (cells, kind) =>
    html("tr", { class: kind }, html("th", { scope: "row" }, cells[0]), [cells[1], cells[2]].map((cell) => html("td", {}, cell)));
  const title = (plan, at) => plan && [at ? "Pointed at" : "Pinned", plan.curve.name, plan.mark].filter(Boolean).join(" · ");
  const heading = (at) => html("th", { scope: "col", class: plans[at] && (at ? "pointed" : "pinned") }, title(plans[at], at));
  const hidden = parts.length - shown.length;
  return [
    html("thead", {}, html("tr", {}, html("td"), heading(0), heading(1))),
    html("tbody", {}, figures.map((cells) => row(cells))),
    html("tbody", {}, shown.map((cells) => row(cells, differs(cells) ? "changed" : null))),
    hidden > 0 && html("caption", {}, `${hidden} more subsystems are not shown; ${parts.filter(differs).length} differ in all.`),
  ];
}
