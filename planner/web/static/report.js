// A report's sections. The first few are open; the others are drawn when they are opened.
import { meter, pairs } from "./cards.js";
import { fill, html, prose } from "./dom.js";
import { address } from "./server.js";

const opened = new Map(); // The user's own choices, which outlast each new answer.

export function sections(reply, view, isOpenAtFirst) {
  return reply.sections.map((section, at) => {
    const key = `${view}/${section.title}`;
    const body = html("div");
    const draw = () => body.hasChildNodes() || fill(body, blocks(section.blocks, reply.id));
    const isOpen = opened.get(key) ?? isOpenAtFirst(section, at);
    const summary = html("summary", { onclick: () => opened.set(key, !element.open) }, html("h2", {}, section.title));
    const kind = section.title === "Warnings" ? "section warnings" : "section";
    const element = html("details", { class: kind, open: isOpen, ontoggle: () => element.open && draw() }, summary, body);
    if (isOpen) draw();
    return element;
  });
}

function blocks(all, job) {
  // A table of shares has its own bars, which need not be waited for.
  const barred = all.filter((block) => block.shares).map((block) => block.name);
  return all.filter((block) => !(block.kind === "chart" && barred.includes(block.name))).map((block) => KINDS[block.kind](block, job));
}

function picture({ kind, name, title }, job) {
  const src = address(`jobs/${job}/drawings/${encodeURIComponent(name)}`);
  return scrolling(title, html("img", { class: kind, src, alt: title }));
}

// What scrolls must be reachable by keyboard.
const scrolling = (label, content) => html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label }, content);

function table({ name, columns, rows, hasTotal, shares, note }) {
  const kindOf = (at) => (columns[at].numeric ? "number" : null);
  const row = (cells, index) => {
    const isTotal = hasTotal && index === rows.length - 1;
    const tds = cells.map((cell, at) => html("td", { class: kindOf(at) ?? (cell.length <= 14 && "short") }, cell));
    return html("tr", { class: isTotal ? "total" : null }, tds, shares && html("td", { class: "share" }, !isTotal && meter(shares[index])));
  };
  const headings = columns.map((column, at) => html("th", { scope: "col", class: kindOf(at) }, column.heading));
  const head = html("thead", {}, html("tr", {}, headings, shares && html("td")));
  return [
    scrolling(name.replaceAll("_", " "), html("table", { "data-name": name }, head, html("tbody", {}, rows.map(row)))),
    note && html("p", { class: "hint" }, note),
  ];
}

const KINDS = {
  paragraph: ({ text }) => html("p", {}, prose(text)),
  bullets: ({ items }) => html("ul", {}, items.map((item) => html("li", {}, prose(item)))),
  facts: ({ items }) => pairs(items, "facts"),
  code: ({ text }) => html("pre", {}, text),
  chart: picture,
  diagram: picture,
  table,
};
