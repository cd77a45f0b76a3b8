// Sending, cancelling, retrying and reassigning tasks.

import { explain, get, path, send } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { go } from "../lib/route.js";
import { field, formDialog, input, select } from "../ui/forms.js";
import { button, toast } from "../ui/widgets.js";

/** @import { Session, Task, View } from "../types.js" */

/** @param {{ status: string }} task */
export const isOpen = ({ status }) => ["delivered", "acked", "running"].includes(status);

/**
 * @param {View} view
 * @param {string} name
 */
function agentField({ network: { network_id } }, name) {
  const suggestions = h("datalist", { id: "agents" });
  get("api/status", { network_id }).then(
    (/** @type {{ sessions: Session[] }} */ { sessions }) =>
      fill(
        suggestions,
        sessions.map(({ alias, status }) => h("option", { value: alias }, status)),
      ),
    () => {}, // The alias can still be typed.
  );
  return [
    field("Agent", input(name, { required: true, maxlength: 200, list: "agents" })),
    suggestions,
  ];
}

/**
 * @param {{ warning?: string }} answer
 * @param {string} success
 */
const announce = ({ warning }, success) =>
  warning ? toast(`${success} ${warning}`, "warn") : toast(success);

/** @param {View} view */
function sendDialog(view) {
  // With this, sending again after an answer was lost makes no second task.
  const idempotency_key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const priority = select(
    "priority",
    [
      ["low", "Low"],
      ["normal", "Normal"],
      ["high", "High"],
    ],
    "normal",
  );
  const patience = select(
    "ttl_seconds",
    [
      ["300", "5 minutes"],
      ["3600", "1 hour"],
      ["86400", "24 hours"],
    ],
    "3600",
  );
  formDialog({
    title: "Send a task",
    fields: [
      agentField(view, "alias"),
      field(
        "What to do",
        h("textarea", { name: "task", required: true, rows: 6, maxlength: 10_000 }),
      ),
      h("div", "pair", field("Priority", priority), field("Must start within", patience)),
    ],
    action: "Send",
    async submit(values) {
      const sent = await send("POST", "api/task", {
        ...values,
        idempotency_key,
        network_id: view.network.network_id,
      });
      announce(sent, "Task sent.");
      go(`tasks/${sent.task_id}`);
    },
  });
}

/** @param {View} view */
export const sendButton = (view) =>
  button("Send a task", () => sendDialog(view), { kind: "primary", symbol: "send" });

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
        field("Reason (optional)", input("reason", { maxlength: 1000 })),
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
