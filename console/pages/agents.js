// The overview's list of agents, with their presence, load and present work.

import { get, getAll } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { counted, number, time } from "../lib/format.js";
import { holds } from "../lib/rights.js";
import { href } from "../lib/route.js";
import { paced, sync } from "../lib/sync.js";
import { longList } from "../ui/long-list.js";
import { card, emptyState, muted, statusBadge, twoLines } from "../ui/widgets.js";
import { PREVIEW, brief, excerpt, shorteningNote, taskLink } from "./task-table.js";

/** @import { Change, Session, Task, TaskBrief, View } from "../types.js" */
/** @import { Column } from "../ui/table.js" */
/** @typedef {Session & { work?: TaskBrief }} Agent */

/** Those that need a person come first. */
const ORDER = ["error", "blocked", "waiting_input", "working", "idle", "offline"];
const byName = new Intl.Collator(undefined, { numeric: true }).compare;
const TASK_ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** @param {Agent} agent */
const urgency = ({ status, paused }) => ORDER.indexOf(paused ? "blocked" : status);

/** @param {Agent} agent */
function presentWork({ work, task, status, progress, shortened }) {
  const reported = status === "idle" || status === "offline" ? null : task;
  if (!work && !reported) return null;
  const linked =
    work ??
    (reported && TASK_ID.test(reported) && { task_id: reported, summary: `Task ${reported}` });
  const bar =
    status === "working" && progress
      ? h("progress", { max: 100, value: progress, "aria-label": "Progress" })
      : null;
  const shortening = work ? work.shortened?.summary : shortened?.task;
  return [excerpt(linked ? taskLink(linked) : reported, shortening), bar];
}

/** @param {Agent} agent */
function whyPaused({ status, workers, paused, output, shortened }) {
  if (!paused && status !== "blocked") return null;
  const [reason, shortening] = paused ? [paused.reason] : [output, shortened?.output];
  const share = paused && `${number(paused.workers)} of ${counted(workers, "worker")} paused`;
  const state = status === "blocked" ? paused && "Paused" : share;
  const words = [state, reason].filter(Boolean).join(": ");
  return (
    words && [h("p", "reason warn small", words, shortening && "…"), shorteningNote(shortening)]
  );
}

/** @param {Agent[]} agents */
function load(agents) {
  /** @param {"workers" | "running" | "queued"} count */
  const sum = (count) => agents.reduce((total, agent) => total + agent[count], 0);
  const [running, queued] = [number(sum("running")), number(sum("queued"))];
  return `${counted(sum("workers"), "worker")} · ${running} running · ${queued} queued`;
}

/** @param {Agent} agent */
function nameAndHost({ alias, agent, hostname }) {
  const link = h("a", { href: href("tasks", { to_name: alias }), title: alias }, alias);
  return twoLines(link, [agent, hostname].filter(Boolean).join(" · "));
}

/** @type {Column<Agent>[]} */
const COLUMNS = [
  { title: "Agent", kind: "name", cell: nameAndHost },
  { title: "Status", cell: (agent) => statusBadge(agent.status) },
  {
    title: "Current work",
    kind: "main",
    cell: (agent) => [
      presentWork(agent),
      whyPaused(agent),
      h("div", "load muted small", load([agent])),
    ],
  },
  {
    title: "Seen",
    kind: "end",
    cell: (agent) =>
      agent.connected ? h("span", "connected", "Connected") : muted(time(agent.updated_at)),
  },
];

/**
 * @param {View} view
 * @param {(agents: Session[]) => void} onChange
 */
export function agentsCard(view, onChange) {
  /** @type {Map<string, Agent>} */
  let agents = new Map();
  /** @type {Map<string, TaskBrief>} */
  let running = new Map();
  const list = longList(COLUMNS, {
    noun: "agents",
    pageSize: 8,
    words: (agent) => [agent.alias, agent.status, agent.agent, agent.hostname],
    whenEmpty: () =>
      holds(view.network, "member")
        ? emptyState(
            "agent",
            "No agents yet",
            "An agent shows here as soon as it reports to this network.",
            h("a", { class: "button primary", href: href("access/connect") }, "Connect an agent"),
          )
        : emptyState("agent", "No agents yet", "Ask a member of this network to connect one."),
  });

  const totals = muted("");
  const draw = paced(150, view.signal, () => {
    const work = new Map([...running.values()].map((task) => [task.to_name, task]));
    for (const [alias, agent] of agents) {
      if (agent.work !== work.get(alias)) agents.set(alias, { ...agent, work: work.get(alias) });
    }
    const sorted = [...agents.values()].sort(
      (a, b) => urgency(a) - urgency(b) || byName(a.alias, b.alias),
    );
    list.show(sorted);
    fill(totals, sorted.length > 1 && load(sorted));
    onChange(sorted);
  });

  /** @param {Change} change */
  function apply(change) {
    if (change.type === "audit") return;
    if (change.type === "task") {
      if (change.task.status === "running") running.set(change.task.task_id, change.task);
      else running.delete(change.task.task_id);
    } else if (change.session) agents.set(change.alias, change.session);
    else agents.delete(change.alias);
    draw();
  }

  const { network_id } = view.network;
  sync(view, {
    /** @returns {Promise<[Session[], { tasks: Task[] }]>} */
    fetch: () =>
      Promise.all([
        getAll("api/status", "sessions", { network_id, preview: PREVIEW }),
        get("api/tasks", { network_id, status: "running", limit: 200, preview: PREVIEW }),
      ]),
    show([sessions, { tasks }]) {
      agents = new Map(sessions.map((session) => [session.alias, session]));
      running = new Map(tasks.toReversed().map((task) => [task.task_id, brief(task)]));
      draw();
    },
    apply,
    interval: 10_000,
    keepAs: "agents",
  });
  return card("Agents", [totals, list.search], list.body);
}
