// The dialog of downloads. A report is always about the decision for the scenario as it now stands.
import { dialog } from "./dialogs.js";
import { button, fill, html } from "./dom.js";
import { draft, form } from "./draft.js";
import { ask, current, stop } from "./questions.js";
import { downloadScenario, finishEdits } from "./saving.js";
import { download } from "./server.js";
import { VIEWS, decisive } from "./views.js";

const FORMATS = { HTML: "report.html", Excel: "report.xlsx", Markdown: "report.md", CSV: "report.csv", JSON: "report.json", "All files": "all.zip" };
const FURTHER = {
  plan: { Kubernetes: "kubernetes.yaml", Terraform: "tfvars.json" },
  frontier: { "Chart to explore": "explore.html" },
};
const SAFER = "Where pods could land so that the goal is missed, Kubernetes gets a safer plan. The file's first lines then say so.";
const titleOf = (view) => (view === "plan" && decisive() === "schedule" ? "The first period" : VIEWS[view].title);

export function offerDownloads() {
  const status = html("p", { class: "download-status", role: "status" });

  async function attempt(action) {
    fill(status, "Preparing it… ");
    try {
      await action();
      fill(status, "Downloaded.");
    } catch (error) {
      fill(status, html("span", { class: "fault" }, error.message));
    }
  }

  async function report(view, name) {
    await finishEdits();
    if (form.faults.length) throw new Error("The scenario has a fault, so there is no report. Mend it first.");
    await answered(decisive());
    const { id, faults } = await answered(view);
    if (faults) throw new Error(faults[0].message);
    await download(`jobs/${id}/files/${name}`);
  }

  async function answered(view) {
    const question = ask(view);
    if (question.reply.faults) return question.reply;
    const stopping = question.reply.state === "running" && button("Stop, and take what there is", () => stop(view));
    fill(status, "Preparing it… ", stopping);
    const reply = await question.ended;
    if (question !== current(view)) throw new Error("The scenario changed meanwhile. Ask again.");
    return reply;
  }

  const row = (title, buttons) => html("div", { class: "download", role: "group", "aria-label": title }, html("h3", {}, title), html("div", {}, buttons));
  const offer = (view) => ([label, name]) => button(label, () => attempt(() => report(view, name)));
  const element = dialog(
    "Download",
    row("Scenario", button(draft.name, () => attempt(downloadScenario))),
    Object.keys(VIEWS)
      .filter((view) => !VIEWS[view].lacks?.())
      .map((view) => row(titleOf(view), [Object.entries({ ...FORMATS, ...FURTHER[view] }).map(offer(view)), view === "plan" && html("p", { class: "hint" }, SAFER)])),
    html("div", { class: "closing" }, status, button("Close", () => element.close())),
  );
  element.classList.add("wide");
}
