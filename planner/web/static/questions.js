// Asking the server for each view of the answer, and knowing whether what it said still holds.
import { draft, isSettled } from "./draft.js";
import { call } from "./server.js";
import { decisive } from "./views.js";

const RETRY_MS = 1000;
const questions = new Map();
const listeners = [];
let readings = 0;

export const onAnswer = (listener) => listeners.push(listener);
const tell = () => listeners.forEach((listener) => listener());

// Every other view is about the decision, so it is out of date once that is searched again.
function bodyOf(view) {
  const rivals = view === "rivals" ? draft.rivals.map(({ source, text }) => ({ source, text })) : [];
  const earlier = view === decisive() ? null : current(decisive())?.id;
  return { view, source: draft.source, text: draft.text, rivals, readings, earlier };
}

// The question about the scenario as it is now, if it has been asked. An answer to any other is stale.
export function current(view) {
  const question = questions.get(view);
  return question && isSettled() && question.key === JSON.stringify(bodyOf(view)) ? question : null;
}

export function ask(view, { longer = false } = {}) {
  if (current(view) && !longer) return current(view);
  const before = view === decisive() && current(view); // A longer search goes on from it.
  abandon(view);
  const body = bodyOf(view);
  const question = { key: JSON.stringify(body), started: Date.now(), id: null, reply: { state: "running" } };
  if (before && before.reply.cards[0].cost !== null) question.reply.best = before.reply.cards;
  questions.set(view, question);
  question.ended = follow(question, { ...body, longer, earlier: before?.id ?? body.earlier });
  if (longer) tell();
  return question;
}

async function follow(question, body) {
  try {
    question.id = (await persistently(question, "jobs", body)).id;
    if (question.end) end(question, question.end);
    while (question.reply.state === "running" && question.end !== "abandon") {
      const reply = await persistently(question, `jobs/${question.id}`);
      question.reply = reply.state === "running" ? { ...reply, best: reply.best ?? question.reply.best } : reply;
      tell();
    }
  } catch (error) {
    question.reply = { state: "refused", faults: [{ message: error.message }] };
    tell();
  }
  return question.reply;
}

// A request that does not get through says nothing of the search, which goes on.
async function persistently(question, path, body) {
  for (;;) {
    try {
      return await call(path, body);
    } catch (error) {
      if (error.status !== 0 || question.end === "abandon") throw error;
      question.reply = { ...question.reply, faults: [{ message: error.message }] };
      tell();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

function end(question, how) {
  question.end = how;
  if (question.id) call(`jobs/${question.id}/${how}`, {}).catch(() => {}); // `follow` meets the same failure.
}

export function stop(view) {
  end(questions.get(view), "stop");
  tell();
}

export function abandon(view) {
  const question = questions.get(view);
  if (question?.reply.state === "running") end(question, "abandon");
  questions.delete(view);
}

// Searches for a text that has since changed would only slow the new ones.
export function abandonStale() {
  for (const [view, { reply }] of questions) if (reply.state === "running" && !current(view)) abandon(view);
}

export const abandonAll = () => [...questions.keys()].forEach(abandon);
export const currentIds = () => [...questions.keys()].map((view) => current(view)?.id).filter(Boolean);

// For when a file that the scenario reads has changed, and its own text has not.
export function forgetAnswers() {
  readings += 1;
}
