// How tasks look in a list.

import { h } from "../lib/dom.js";
import { money, time } from "../lib/format.js";
import { href } from "../lib/route.js";
import { badge, muted, statusBadge } from "../ui/widgets.js";

/** @import { Task, TaskBrief } from "../types.js" */
/** @import { Column } from "../ui/table.js" */

/**
 * A fetched task in the form in which the stream tells of it.
 * @param {Task} task
 * @returns {TaskBrief}
 */
export const brief = (task) => ({ ...task, summary: task.content.slice(0, 200) });

/** @param {{ task_id: string, summary: string }} task */
export const taskLink = ({ task_id, summary }) =>
  h("a", { href: href(`tasks/${task_id}`) }, summary.trim() || "(blank)");

/** @param {TaskBrief} task */
const parties = ({ from_name, to_name }) =>
  h(
    "div",
    { class: "clip", title: `${from_name} → ${to_name}` },
    muted([h("bdi", {}, from_name), " → "]),
    h("bdi", {}, to_name),
  );

/** @type {Column<TaskBrief>[]} */
export const TASK_COLUMNS = [
  {
    title: "Task",
    kind: "main",
    cell: (task) =>
      h("div", "clip strong", task.priority === "high" && badge("High", "warn"), taskLink(task)),
  },
  { title: "Status", cell: (task) => statusBadge(task.status) },
  { title: "From and to", kind: "name", cell: parties },
  {
    title: "Cost",
    kind: "end wide-only",
    cell: (task) => task.cost_usd !== null && money(task.cost_usd, 4),
  },
  { title: "Sent", kind: "end", cell: (task) => muted(time(task.created_at)) },
];
