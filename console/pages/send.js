// The form that sends a task.

import { get, patiently, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { go } from "../lib/route.js";
import { filePicker } from "../ui/file-picker.js";
import { field, formDialog, input, select, valuesOf } from "../ui/forms.js";
import { textField } from "../ui/text-field.js";
import { button } from "../ui/widgets.js";
import { agentField, announce } from "./task-actions.js";

/** @import { Limits, Task, View } from "../types.js" */

/**
 * The hub would say the same, but only after the uploads, and a proxy may not let it.
 * @param {string} text
 * @param {Limits} limits
 */
function checkLength(text, { text_characters: most }) {
  const { length } = text.length > most ? [...text] : text;
  if (length <= most) return;
  throw new Error(
    `The task has ${number(length)} characters; the most is ${number(most)}. Attach it as a file.`,
  );
}

/**
 * @param {View} view
 * @param {Task} [earlier] The task to follow up on.
 */
function sendDialog(view, earlier) {
  const { network_id } = view.network;
  // With this, sending again after an answer was lost makes no second task.
  const idempotency_key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const closing = new AbortController();
  const text = textField("What to do");
  const picker = filePicker(network_id, closing.signal);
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
      ["", "No set time"],
      ["300", "5 minutes"],
      ["3600", "1 hour"],
      ["86400", "24 hours"],
      ["604800", "7 days"],
      ["2592000", "30 days"],
    ],
    "",
  );
  // A task's id stands for its thread, and begins one if it has none.
  const thread = input("thread_id", { value: earlier?.thread_id ?? earlier?.task_id });
  const element = formDialog({
    title: earlier ? "Follow up" : "Send a task",
    fields: [
      agentField(view, "alias", earlier?.to_name),
      text.elements,
      picker.element,
      h("div", "pair", field("Priority", priority), field("Must start within", patience)),
      field("Thread (optional)", thread, "A name, or the id of a task to continue."),
    ],
    action: "Send",
    async submit() {
      /** @type {{ limits: Limits }} */
      const { limits } = await patiently(() => get("health"));
      checkLength(text.value(), limits);
      const sent = await picker.sendWith(limits, (files) => {
        // Read only now, so that what was typed during the uploads goes too.
        const values = {
          ...valuesOf(/** @type {HTMLFormElement} */ (priority.form)),
          task: text.value(),
          thread_id: thread.value || undefined,
          // Without one, the task waits for as long as its agent is at work or paused.
          ttl_seconds: patience.value || undefined,
        };
        return send("POST", "api/task", { ...values, files, idempotency_key, network_id });
      });
      announce(sent, "Task sent.");
      go(`tasks/${sent.task_id}`);
    },
  });
  element.addEventListener("close", () => closing.abort());
  if (earlier) element.querySelector("textarea")?.focus();
}

/** @param {View} view */
export const sendButton = (view) =>
  button("Send a task", () => sendDialog(view), { kind: "primary", symbol: "send" });

/**
 * @param {View} view
 * @param {Task} task
 */
export const followUpButton = (view, task) =>
  button("Follow up", () => sendDialog(view, task), { symbol: "send" });
