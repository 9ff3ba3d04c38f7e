// The dialog of downloads. A report is always made from the scenario as it now stands.
import { dialog } from "./dialogs.js";
import { button, fill, html } from "./dom.js";
import { draft, form } from "./draft.js";
import { ask, current, stop } from "./questions.js";
import { downloadScenario, finishEdits } from "./saving.js";
import { download } from "./server.js";
import { VIEWS } from "./views.js";

const FORMATS = { HTML: "report.html", Excel: "report.xlsx", Markdown: "report.md", CSV: "report.csv", JSON: "report.json", "All files": "all.zip" };
const FURTHER = {
  plan: { Kubernetes: "kubernetes.yaml", Terraform: "tfvars.json" },
  frontier: { "Chart to explore": "explore.html" },
};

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
    const question = ask(view);
    if (question.reply.state === "running") status.append(button("Stop, and take what there is", () => stop(view)));
    const reply = await question.ended;
    if (question !== current(view)) throw new Error("The scenario changed meanwhile. Ask again.");
    if (reply.faults) throw new Error(reply.faults[0].message);
    await download(`jobs/${question.id}/files/${name}`);
  }

  const row = (title, buttons) => html("div", { class: "download", role: "group", "aria-label": title }, html("h3", {}, title), html("div", {}, buttons));
  const offer = (view) => ([label, name]) => button(label, () => attempt(() => report(view, name)));
  const element = dialog(
    "Download",
    row("Scenario", button(draft.name, () => attempt(downloadScenario))),
    Object.keys(VIEWS)
      .filter((view) => !VIEWS[view].lacks?.())
      .map((view) => row(VIEWS[view].title, Object.entries({ ...FORMATS, ...FURTHER[view] }).map(offer(view)))),
    html("div", { class: "closing" }, status, button("Close", () => element.close())),
  );
  element.classList.add("wide");
}
