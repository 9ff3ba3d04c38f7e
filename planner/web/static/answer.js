// The answer's side of the page. Whatever is not about the scenario as it now stands is greyed, and says so.
import { badge, pairs, sideBySide, statusBadge, statusText, tiles } from "./cards.js";
import { button, fill, html, prose } from "./dom.js";
import { draft, form, isSettled } from "./draft.js";
import { faultList } from "./faults.js";
import { abandonStale, ask, current, stop } from "./questions.js";
import { VIEWS, decisive, layOut } from "./views.js";

const QUIET_MS = 250; // A search that ends sooner needs no progress bar.
const [decision, status, body, gist] = ["decision", "view-status", "view-body", "gist"].map((id) => document.getElementById(id));
const [planStatus, figures] = [html("div", { class: "state" }), html("div", { class: "figures" })];
const announcement = html("p", { class: "unseen", role: "status" });
decision.append(planStatus, figures, announcement);

let [source, lastAnswers] = [null, new Map()];

export function showAnswer(view, goToFault) {
  if (source !== draft.source) [source, lastAnswers] = [draft.source, new Map()];
  abandonStale();
  const canAsk = isSettled() && !form.faults.length;
  const plan = canAsk ? ask(decisive()) : null;
  const lacks = VIEWS[view].lacks?.();
  // The decision goes first, as it is what follows each edit.
  const question = canAsk && !lacks && (plan.reply.state !== "running" ? ask(view) : current(view));
  for (const [key, each] of [[decisive(), plan], [view, question]]) {
    if (each && each.reply.state === "done") lastAnswers.set(key, each.reply);
  }
  showDecision(plan, goToFault);
  showView(view, question || null, plan, lacks, goToFault);
}

// Builds an element's content only if `key` has changed, so that focus and scrolling stay as they are.
function update(element, key, make) {
  const text = JSON.stringify(key);
  if (element.shownFor === text) return;
  const hadFocus = element.contains(document.activeElement);
  element.shownFor = text;
  fill(element, make());
  if (hadFocus) document.getElementById("answer").focus({ preventScroll: true });
}

function markStale(element, isStale) {
  element.classList.toggle("stale", isStale);
  element.inert = isStale;
}

function showDecision(plan, goToFault) {
  const reply = plan?.reply;
  const [isDone, best, last] = [reply?.state === "done", reply?.best, lastAnswers.get(decisive())];
  const faults = form?.faults.length && isSettled() ? form.faults : reply?.faults;
  const card = (best ?? last?.cards)?.[0];
  decision.dataset.state = isDone ? "fresh" : best ? "searching" : faults ? "faulty" : "stale";
  const headline = isDone ? statusText(card.status) : best ? "Best so far, not proved" : last ? "Out of date" : faults ? "No answer yet" : "Working it out";
  update(planStatus, [headline, faults, isDone && reply.id, isSlow(plan) && plan.started], () => [
    html(
      "div",
      { class: "headline" },
      isDone ? statusBadge(card.status) : badge(headline, best || last ? "warn" : ""),
      isDone && card.tag && badge(card.tag),
      isDone && unfinished(decisive(), reply),
      isSlow(plan) && progress(decisive()),
      faults && html("span", {}, "Mend this to get an answer:"),
    ),
    faults && faultList(faults, goToFault),
  ]);
  showProgress(planStatus, plan);
  update(figures, best ?? last?.id ?? null, () => card && [tiles(card), !best && html("p", { class: "summary" }, prose(last.summary))]);
  markStale(figures, !isDone && !best);
  const figuresText = (isDone || best) && card.cost !== null && `${card.cost_text} · ${card.facts[0][1]}`;
  update(gist, [headline, figuresText, Boolean(faults)], () => [
    html("strong", {}, figuresText || (faults ? "Something needs mending" : headline)),
    figuresText && html("span", { class: "hint" }, headline),
  ]);
  if (isDone || faults) update(announcement, faults ?? reply.summary, () => (faults ? faults[0].message : reply.summary));
}

function showView(view, question, plan, lacks, goToFault) {
  const reply = question?.reply;
  const [isDone, best, last] = [reply?.state === "done", reply?.best, !lacks && lastAnswers.get(view)];
  const isDecisive = view === decisive();
  const isWaiting = !lacks && !question && plan?.reply.state === "running";
  const isStale = Boolean(last) && !isDone && !best;
  const isUnproved = plan?.reply.cards?.[0].status === "feasible";
  const key = [view, lacks, reply?.faults, isDone && reply.id, isSlow(question) && question.started, isStale, isWaiting];
  update(status, key, () => {
    if (isDecisive || lacks) return lacks && html("p", { class: "empty" }, lacks);
    return [
      html(
        "div",
        { class: "headline" },
        isStale && badge("Out of date", "warn"),
        isWaiting && html("span", { class: "hint" }, "This follows once the plan is found."),
        isSlow(question) && progress(view),
        isDone && isUnproved && html("span", { class: "hint" }, "This is about the plan above, which is not proved the best."),
        isDone && unfinished(view, reply),
      ),
      reply?.faults && faultList(reply.faults, goToFault),
    ];
  });
  showProgress(status, question);
  update(body, [view, best ?? last?.id ?? null], () =>
    best ? soFar(view, best) : last && layOut(view, last, lastAnswers.get(decisive())?.summary),
  );
  markStale(body, isStale);
  body.classList.toggle("decisive", isDecisive);
  body.dataset.state = isDone ? "fresh" : "stale";
}

function soFar(view, [whole, ...years]) {
  return [html("h2", {}, `The best ${view} so far`), pairs(whole.parts, "facts"), sideBySide(years)];
}

const isSlow = (question) => question?.reply.state === "running" && Date.now() - question.started > QUIET_MS;

function progress(view) {
  return [html("progress", { "aria-label": "Searching" }), html("span", { class: "hint doing" }), button("Stop", () => stop(view))];
}

function showProgress(element, question) {
  const bar = element.querySelector("progress");
  if (!bar) return;
  const { doing, share } = question.reply;
  if (share) bar.value = share;
  const seconds = Math.round((Date.now() - question.started) / 1000);
  fill(element.querySelector(".doing"), `${seconds} s · ${question.end ? "Stopping" : doing || "Searching"}`);
}

// For an answer that a stop or the clock has cut short.
function unfinished(view, reply) {
  const isProved = view === decisive() && reply.cards[0].status === "optimal";
  if ((isProved && !reply.wasHurried) || (!reply.wasStopped && !reply.ranOutOfTime)) return null;
  const again = button("Search for up to 10 minutes", () => ask(view, { longer: true }));
  return [html("span", { class: "hint" }, reply.wasStopped ? "Stopped early." : "Time ran out."), again];
}
