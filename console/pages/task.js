// One task: its texts, facts, timeline and child tasks.

import { get, path } from "../lib/api.js";
import { fill, h, keepingFocus } from "../lib/dom.js";
import { duration, fullTime, label, money, parseTime, time } from "../lib/format.js";
import { canSend, holds } from "../lib/rights.js";
import { href } from "../lib/route.js";
import { sync } from "../lib/sync.js";
import { icon } from "../ui/icons.js";
import { table } from "../ui/table.js";
import { card, facts, loading, muted, pageHead, statusBadge, toneOf } from "../ui/widgets.js";
import { isOpen, steeringButtons } from "./task-actions.js";
import { TASK_COLUMNS, brief } from "./task-table.js";

/** @import { Task, TaskDetail, TaskEvent, View } from "../types.js" */

/**
 * @param {string} title
 * @param {string} text
 */
const textCard = (title, text) => card(title, null, h("p", "prose", text));

/** @param {Task} task */
function resultCard(task) {
  if (task.result) return textCard("Result", task.result);
  const why = isOpen(task)
    ? `Waiting for ${task.to_name}. The result shows here when it comes.`
    : "The task closed without a result.";
  return card("Result", null, h("p", "prose muted", why));
}

/** @param {Task} task */
function details(task) {
  /** @param {string | null} at */
  const when = (at) => at && fullTime(parseTime(at));
  /** @param {"from_name" | "to_name"} side */
  const party = (side) => h("a", { href: href("tasks", { [side]: task[side] }) }, task[side]);
  return facts([
    ["From", [party("from_name"), task.from_username && muted(` (${task.from_username})`)]],
    ["To", party("to_name")],
    ["Priority", label(task.priority)],
    ["Cost", task.cost_usd === null ? muted("None reported") : money(task.cost_usd)],
    ["Failure", task.failure && h("code", {}, task.failure)],
    ["Attempt", task.attempts > 1 || task.max_attempts > 1 ? String(task.attempts) : null],
    ["Sent", when(task.created_at)],
    ["Start by", isOpen(task) && task.status !== "running" && when(task.expires_at)],
    ["Took", task.completed_at && duration(task.created_at, task.completed_at)],
    [
      "Part of",
      task.parent_task_id && h("a", { href: href(`tasks/${task.parent_task_id}`) }, "Parent task"),
    ],
  ]);
}

/** @param {TaskEvent} event */
const step = ({ to_status, actor, detail, created_at }) =>
  h(
    "li",
    toneOf(to_status),
    h(
      "div",
      "row",
      h("span", "grow", h("b", {}, label(to_status)), muted(` by ${actor}`)),
      h("span", "muted small", time(created_at)),
    ),
    detail && h("p", "muted small", detail),
  );

/**
 * @param {View} view
 * @param {string} id
 */
export function taskPage(view, id) {
  const { me, network } = view;
  const [status, actions, body] = [
    h("span", { role: "status" }),
    h("div", "row"),
    h("div", {}, loading()),
  ];
  /** @type {{ alias: string, user_id: string }[] | undefined} */
  let owners;

  /** @param {Task} task */
  function canSteer(task) {
    if (!canSend(view)) return false;
    if (holds(network, "admin") || task.from_user === me.user.user_id) return true;
    return (
      owners?.every(
        ({ alias, user_id }) => alias !== task.to_name || user_id === me.user.user_id,
      ) ?? false
    );
  }

  /** @param {TaskDetail} detail */
  function show({ task, events, children }) {
    // A link to a task works from any network that the user is in.
    const isElsewhere =
      task.network_id !== network.network_id &&
      me.networks.some((it) => it.network_id === task.network_id);
    if (isElsewhere) return view.switchNetwork(task.network_id);
    fill(status, statusBadge(task.status));
    keepingFocus(actions, () =>
      fill(actions, canSteer(task) && steeringButtons(view, task, reload)),
    );
    const below = table(TASK_COLUMNS.slice(0, 3), () => null);
    below.show(children.map(brief));
    const texts = [
      textCard("Request", task.content),
      task.context && textCard("Context", task.context),
      resultCard(task),
      children.length > 0 && card("Child tasks", null, below.element),
    ];
    const aside = [
      card("Details", null, details(task)),
      card("Timeline", null, h("ol", "timeline", events.map(step))),
    ];
    keepingFocus(body, () =>
      fill(body, h("div", "split top", h("div", "stack", texts), h("div", "stack", aside))),
    );
  }

  const reload = sync(view, {
    async fetch() {
      // A member may steer the tasks of their own agents.
      if (network.member_role === "member")
        owners ??= (await get(path`api/networks/${network.network_id}/aliases`)).aliases;
      return get(path`api/tasks/${id}`);
    },
    show,
    apply: (change) =>
      change.type === "task" &&
      change.task.task_id === id &&
      fill(status, statusBadge(change.task.status)),
    isOutdatedBy: (change) =>
      change.type === "task" && [change.task.task_id, change.task.parent_task_id].includes(id),
    interval: 3000,
  });

  const back = h("a", { class: "back", href: href("tasks") }, icon("back"), "All tasks");
  return [
    h("div", {}, back, pageHead("Task", h("span", "row", status, h("code", {}, id)), actions)),
    body,
  ];
}
