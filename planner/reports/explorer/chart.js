// Draws cost against nines. It knows where each plan is, and nothing of what happens when one is chosen.
import { fill, svg } from "./dom.js";
import { scale, tickText } from "./scales.js";

const MARGIN = { left: 46, right: 14, top: 14, bottom: 44 };
const MOST_DOTS = 150;

// `plans` are the points of all the curves, each with its `curve`.
export function drawChart(canvas, data, plans, width) {
  const height = Math.round(Math.min(Math.max(width * 0.52, 260), 400));
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const costs = plans.map((plan) => plan.cost);
  // A budget far beyond the last plan would squeeze the curve into a corner.
  const budget = data.budget && data.budget.at <= 2 * Math.max(...costs) ? data.budget : null;
  const heights = [...plans.map((plan) => plan.height), data.target?.at].filter(Number.isFinite);
  const x = scale(budget ? [...costs, budget.at] : costs, [left, right], width / 100);
  const y = scale(heights.length ? heights : [1], [bottom, top], 6);
  // A plan that never fails has no number of nines, and stands at the top.
  const spot = (plan) => [x.place(plan.cost), plan.height === null ? top : y.place(plan.height)];
  const line = (kind, x1, y1, x2, y2) => svg("line", { class: kind, x1, y1, x2, y2 });
  const label = (text, x, y, anchor, more) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);

  function curve(each, index) {
    const own = plans.filter((plan) => plan.curve === each);
    // Between two neighbours, more money buys nothing.
    const steps = own.map(spot).map(([x, y], at) => (at ? `H${x}V${y}` : `M${x} ${y}`));
    const dotted = own.filter((plan) => plan.mark || own.length <= MOST_DOTS);
    return svg("g", { class: `curve colour-${index % 6}` }, svg("path", { d: steps.join("") }), dotted.map(dot));
  }

  function dot(plan) {
    const [cx, cy] = spot(plan);
    const isLeft = cx > left + 70;
    const name = plan.mark && data.curves.length === 1;
    return [
      svg("circle", { cx, cy, r: plan.mark ? 6 : 3, class: plan.mark ? "marked" : null }),
      name && label(plan.mark, cx + (isLeft ? -12 : 12), Math.max(cy - 9, 12), isLeft ? "end" : "start", { class: "mark" }),
    ];
  }

  const pinned = svg("circle", { class: "pinned", r: 10 });
  const pointed = svg("circle", { class: "pointed", r: 7 });
  const [words, backing] = [svg("text", { x: 7, y: 15 }), svg("rect", { height: 22, rx: 5 })];
  const caption = svg("g", { class: "caption" }, backing, words);
  const guide = svg("path", { class: "guide" });
  canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
  fill(
    canvas,
    y.ticks.map((at) => [
      line("grid", left, y.place(at), right, y.place(at)),
      label(tickText(at), left - 8, y.place(at) + 4, "end"),
    ]),
    x.ticks.map((at) => [
      line("axis", x.place(at), bottom, x.place(at), bottom + 4),
      label(tickText(at), x.place(at), bottom + 18, "middle"),
    ]),
    line("axis", left, bottom, right, bottom),
    label(data.costAxis, (left + right) / 2, height - 6, "middle"),
    label(data.heightAxis, -(top + bottom) / 2, 12, "middle", { transform: "rotate(-90)" }),
    data.target && [
      line("limit", left, y.place(data.target.at), right, y.place(data.target.at)),
      // Curves rise, so the room under the line is at its right.
      label(data.target.text, (budget ? x.place(budget.at) : right) - 6, y.place(data.target.at) + 15, "end"),
    ],
    budget && [
      line("limit", x.place(budget.at), top, x.place(budget.at), bottom),
      label(budget.text, x.place(budget.at) - 6, bottom - 8, "end"),
    ],
    guide,
    data.curves.map(curve),
    pinned,
    pointed,
    caption,
  );

  function ring(circle, plan) {
    const [cx, cy] = plan ? spot(plan) : [-99, -99];
    circle.setAttribute("cx", cx);
    circle.setAttribute("cy", cy);
  }

  return {
    nearest({ clientX, clientY }) {
      const box = canvas.getBoundingClientRect();
      const [atX, atY] = [clientX - box.left, clientY - box.top].map((each) => (each * width) / box.width);
      const distance = (plan) => Math.hypot(spot(plan)[0] - atX, spot(plan)[1] - atY);
      return plans.reduce((best, plan) => (distance(plan) < distance(best) ? plan : best));
    },
    highlight(pinnedPlan, pointedPlan) {
      ring(pinned, pinnedPlan);
      ring(pointed, pointedPlan);
      const [atX, atY] = spot(pointedPlan);
      guide.setAttribute("d", `M${left} ${atY}H${atX}V${bottom}`);
      // Below and to the right of a rising curve there is room.
      fill(words, `${pointedPlan.costText} · ${pointedPlan.facts[0][1]}`);
      const length = words.getComputedTextLength() + 14;
      const corner = [Math.max(Math.min(atX + 10, right - length), left), atY + 34 > bottom ? atY - 34 : atY + 12];
      backing.setAttribute("width", length);
      caption.setAttribute("transform", `translate(${corner})`);
    },
  };
}
