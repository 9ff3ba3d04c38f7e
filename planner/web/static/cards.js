// Designs in brief: the figures of one, or several side by side.
import { html, prose } from "./dom.js";

const STATUSES = {
  optimal: ["Proved optimal", "good"],
  feasible: ["Meets the goal, not proved optimal", "warn"],
  infeasible: ["The goal cannot be met", "bad"],
  unknown: ["No plan found, none ruled out", "warn"],
  meets: ["Meets the goal", "good"],
  misses: ["Misses the goal", "bad"],
};

export const statusText = (status) => STATUSES[status]?.[0] ?? "The design as given";
export const badge = (text, kind = "") => html("span", { class: `badge ${kind}` }, text);
export const statusBadge = (status) => badge(statusText(status), STATUSES[status]?.[1]);

export function pairs(items, kind) {
  const pair = ([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value));
  return items.length > 0 && html("dl", { class: kind }, items.map(pair));
}

export function tiles(card) {
  return card.cost !== null && pairs([[card.cost_label, card.cost_text], ...card.facts], "tiles");
}

export const meter = (share) => html("div", { class: "meter" }, html("div", { style: { width: `${100 * share}%` } }));

export function sideBySide(cards) {
  const most = Math.max(...cards.map((card) => card.cost ?? 0)) || 1;
  return cards.length > 0 && html("ul", { class: "cards" }, cards.map((card) => cardItem(card, most)));
}

function cardItem(card, mostCost) {
  const tags = [card.tag && badge(card.tag), card.status && card.status !== "optimal" && statusBadge(card.status)];
  const price = html("p", { class: "price" }, html("span", { class: "hint" }, card.cost_label), card.cost_text);
  const content = [
    card.cost !== null && [price, meter(card.cost / mostCost)],
    pairs(card.facts, "brief"),
    pairs(card.parts, "brief parts"),
    card.note && html("p", { class: "hint" }, prose(card.note)),
  ];
  const title = html("h3", {}, card.title);
  return html("li", { class: "card" }, title, html("p", { class: "tags" }, tags), html("div", {}, content));
}
