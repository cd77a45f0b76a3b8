// Cancelling, retrying and reassigning tasks.

import { explain, getAll, path, send } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { field, formDialog, input } from "../ui/forms.js";
import { button, toast } from "../ui/widgets.js";
import { PREVIEW } from "./task-table.js";

/** @import { Session, Task, View } from "../types.js" */

/** @param {{ status: string }} task */
export const isOpen = ({ status }) => ["delivered", "acked", "running"].includes(status);

/**
 * @param {View} view
 * @param {string} name
 * @param {string} [value]
 */
export function agentField({ network: { network_id } }, name, value) {
  const suggestions = h("datalist", { id: "agents" });
  getAll("api/status", "sessions", { network_id, preview: PREVIEW }).then(
    (/** @type {Session[]} */ sessions) =>
      fill(
        suggestions,
        sessions.map(({ alias, status }) => h("option", { value: alias }, status)),
      ),
    () => {}, // The alias can still be typed.
  );
  return [field("Agent", input(name, { value, required: true, list: "agents" })), suggestions];
}

/**
 * @param {{ warning?: string }} answer
 * @param {string} success
 */
export const announce = ({ warning }, success) =>
  warning ? toast(`${success} ${warning}`, "warn") : toast(success);

/**
 * The buttons that fit the task's status.
 * @param {View} view
 * @param {Task} task
 * @param {() => unknown} changed
 */
export function steeringButtons(view, task, changed) {
  /**
   * @param {string} verb
   * @param {string} success
   */
  const steer = (verb, success) => async (/** @type {object} */ values) => {
    announce(await send("POST", path`api/tasks/${task.task_id}/${verb}`, values), success);
    changed();
  };
  const reassign = () =>
    formDialog({
      title: "Reassign this task",
      fields: agentField(view, "new_alias"),
      action: "Reassign",
      submit: steer("reassign", "Task reassigned."),
    });
  const cancel = () =>
    formDialog({
      title: "Cancel this task?",
      fields: [
        h("p", {}, "Its agent is told to stop, and its open child tasks are cancelled too."),
        field("Reason (optional)", input("reason")),
      ],
      action: "Cancel task",
      isDangerous: true,
      submit: steer("cancel", "Task cancelled."),
    });
  const retry = () =>
    steer("retry", "Task sent again.")({}).catch((error) => toast(explain(error), "bad"));

  if (isOpen(task))
    return [button("Reassign", reassign), button("Cancel task", cancel, { kind: "risky" })];
  return task.status !== "replied" && button("Retry", retry, { kind: "primary" });
}
