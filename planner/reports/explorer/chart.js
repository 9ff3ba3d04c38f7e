// Draws cost against nines. It knows where each plan is, and nothing of what happens when one is chosen.
import { fill, svg } from "./dom.js";
import { scale, tickText } from "./scales.js";

const MARGIN = { left: 46, right: 14, top: 38, bottom: 44 };
const MOST_DOTS = 150;

// Gives each label the first of its places that is inside the chart, and clear of the labels before it.
function keepApart(floats, left, right, bottom) {
  const taken = [];
  for (const [element, places] of floats) {
    const length = element.getComputedTextLength();
    const boxes = places.map(([x, y, anchor]) => ({ x: anchor === "end" ? x - length : x, y, length }));
    const inside = boxes.filter(({ x, y }) => x >= left && x + length <= right && y < bottom);
    const isClear = (box) => taken.every((other) => Math.abs(box.y - other.y) > 14 || box.x > other.x + other.length + 4 || other.x > box.x + length + 4);
    const box = inside.find(isClear) ?? inside[0] ?? { ...boxes[0], x: left };
    taken.push(box);
    element.setAttribute("x", box.x);
    element.setAttribute("y", box.y);
  }
}

// `plans` are the points of all the curves, each with its `curve`.
export function drawChart(canvas, data, plans, width) {
  const height = Math.round(Math.min(Math.max(width * 0.52, 290), 420));
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const costs = plans.map((plan) => plan.cost);
  // A budget far beyond the last plan would squeeze the curve into a corner, so it is only named.
  const budget = data.budget && data.budget.at <= 2 * Math.max(...costs) ? data.budget : null;
  const heights = [...plans.map((plan) => plan.height), data.target?.at].filter(Number.isFinite);
  const x = scale(budget ? [...costs, budget.at] : costs, [left, right], width / 100);
  const y = scale(heights.length ? heights : [1], [bottom, top], 6);
  const limit = budget ? x.place(budget.at) : right;
  // A plan that never fails has no number of nines, and stands at the top.
  const spot = (plan) => [x.place(plan.cost), plan.height === null ? top : y.place(plan.height)];
  const line = (kind, x1, y1, x2, y2) => svg("line", { class: kind, x1, y1, x2, y2 });
  const label = (text, x, y, anchor, more) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);

  // A label with the places that it may take, the best first. One is chosen once it can be measured.
  const floats = [];
  function floating(text, places, kind) {
    floats.push([label(text, 0, 0, "start", { class: kind }), places]);
  }

  function curve(each, index) {
    const own = plans.filter((plan) => plan.curve === each);
    // Between two neighbours, more money buys nothing.
    const path = (some) => some.map(spot).map(([x, y], at) => (at ? `H${x}V${y}` : `M${x} ${y}`)).join("");
    const searched = own.filter((plan) => each.searchedTo === null || plan.cost <= each.searchedTo);
    const rest = searched.length < own.length && svg("path", { class: "unsearched", d: path(own.slice(Math.max(searched.length - 1, 0))) });
    const dotted = own.filter((plan) => plan.mark || own.length <= MOST_DOTS);
    return svg("g", { class: `curve colour-${index % 6}` }, svg("path", { d: path(searched) }), rest, dotted.map(dot));
  }

  function dot(plan) {
    const [cx, cy] = spot(plan);
    const name = plan.mark && data.curves.length === 1;
    return [
      svg("circle", { cx, cy, r: plan.mark ? 6 : 3, class: plan.mark ? "marked" : null }),
      name && floating(plan.mark, [cy - 9, cy + 21, cy - 24].flatMap((y) => [[cx - 12, y, "end"], [cx + 12, y, "start"]]), "mark"),
    ];
  }

  // A search that was stopped knows only a few of the plans past this cost, or none.
  const searchedTo = Math.min(...data.curves.map((each) => each.searchedTo ?? Infinity));
  const from = Math.max(x.place(searchedTo), left);
  if (from < right) floating("Not fully searched", [bottom - 8, bottom - 24, top + 12].map((y) => [right - 6, y, "end"]));
  const shade = from < right && svg("rect", { class: "unsearched", x: from, y: top, width: right - from, height: bottom - top });

  const pinned = svg("circle", { class: "pinned", r: 10 });
  const pointed = svg("circle", { class: "pointed", r: 7 });
  const [words, backing] = [svg("text", { x: 7, y: 15 }), svg("rect", { height: 22, rx: 5 })];
  const caption = svg("g", { class: "caption" }, backing, words);
  const guide = svg("path", { class: "guide" });
  canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
  fill(
    canvas,
    shade,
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
      floating(data.target.text, [15, -6].flatMap((down) => [[limit - 6, "end"], [right - 6, "end"], [left + 6, "start"]].map(([at, anchor]) => [at, y.place(data.target.at) + down, anchor]))),
    ],
    budget && line("limit", limit, top, limit, bottom),
    data.budget && floating(budget?.text ?? `${data.budget.text} →`, [bottom - 8, top + 12, bottom - 24].flatMap((y) => [[limit - 6, y, "end"], [limit + 6, y, "start"]])),
    guide,
    data.curves.map(curve),
    pinned,
    pointed,
    floats.map(([element]) => element),
    caption,
  );
  keepApart(floats, left, width, bottom);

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
      // It stands above the plot, where it can cover nothing.
      fill(words, `${pointedPlan.costText} · ${pointedPlan.facts[0][1]}`);
      const length = words.getComputedTextLength() + 14;
      const corner = [Math.max(Math.min(atX - length / 2, width - length), 0), 0];
      backing.setAttribute("width", length);
      caption.setAttribute("transform", `translate(${corner})`);
    },
  };
}
