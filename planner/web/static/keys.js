// Every key of a scenario with its help, from the schema, for whoever writes the text.
import { complain, searchable } from "./dialogs.js";
import { fill, html } from "./dom.js";
import { call } from "./server.js";

const panel = document.getElementById("keys");

// `path` leads to the value that the schema describes. A key that the user names is written NAME.
function* keysIn(schema, path) {
  for (const [key, own] of Object.entries(schema.properties ?? {})) {
    const choices = own.enum ? ` (${own.enum.join(", ")})` : "";
    yield [[...path, key].join("."), `${own.description ?? ""}${choices}`];
    yield* keysIn(own, [...path, key]);
  }
  for (const form of [...(schema.anyOf ?? []), schema.items].filter(Boolean)) yield* keysIn(form, path);
  if (schema.additionalProperties) yield* keysIn(schema.additionalProperties, [...path, "NAME"]);
}

async function list() {
  const schema = await call("schema");
  const keys = new Map([...keysIn(schema, []), ...keysIn(schema.$defs.member, ["structure"])]);
  const depth = ([path]) => path.replaceAll(".NAME", "").split(".").length;
  const item = ([path, help]) => html("li", {}, html("code", {}, path), " ", html("span", { class: "hint" }, help));
  const items = [...keys].toSorted((one, other) => depth(one) - depth(other)).map(item);
  fill(panel.lastElementChild, searchable(items, "Search the keys"), html("ul", { tabindex: 0, "aria-label": "Keys" }, items));
  panel.querySelector("input").focus();
}

panel.addEventListener("toggle", () => panel.open && !panel.querySelector("ul") && list().catch(complain));
