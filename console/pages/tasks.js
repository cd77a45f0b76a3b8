import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { compact, counted, label } from "../lib/format.js";
import { canSend } from "../lib/rights.js";
import { go, href } from "../lib/route.js";
import { paced, sync } from "../lib/sync.js";
import { field, filterPanel, form, input, submitButton } from "../ui/forms.js";
import { table } from "../ui/table.js";
import { choiceLinks, emptyState, pageHead } from "../ui/widgets.js";
import { sendButton } from "./send.js";
import { PREVIEW, TASK_COLUMNS, brief } from "./task-table.js";

/** @import { Change, TaskBrief, TaskPage, View } from "../types.js" */

const STATUSES = ["delivered", "acked", "running", "replied", "failed", "cancelled", "expired"];
const PAGE_SIZE = 50;

/** @param {View} view */
export function tasksPage(view) {
  const { status, from_name, to_name, task_id, parent_task_id, thread_id, before } = view.query;
  const asking = view.query.asking === "true" || undefined;
  const exact = { status, from_name, to_name, task_id, parent_task_id, thread_id };
  const filters = { ...exact, asking };
  const isNarrowed = Boolean(from_name || to_name || task_id || parent_task_id || thread_id);
  const isFiltered = Object.values(filters).some(Boolean);
  /** @param {TaskBrief} task */
  const matches = (task) =>
    (!asking || Boolean(task.question_id)) &&
    Object.entries(exact).every(
      ([name, value]) => !value || task[/** @type {keyof typeof exact} */ (name)] === value,
    );
  const clear = () => h("a", { class: "button", href: href("tasks") }, "Clear filters");
  const advice =
    asking && !isNarrowed ? "No task has an open question." : "Names and ids must match exactly.";

  /** @type {TaskBrief[]} */
  let tasks = [];
  const list = table(TASK_COLUMNS, () =>
    isFiltered || before
      ? emptyState("search", "No tasks match", advice, clear())
      : emptyState(
          "tasks",
          "No tasks yet",
          canSend(view)
            ? "Send one to an agent, and follow it here as it runs."
            : "Tasks show here as members and agents send them.",
        ),
  );
  const draw = paced(150, view.signal, () => list.show(tasks));
  const counts = new Map(["", ...STATUSES].map((name) => [name, h("span", "count")]));
  const summary = h("span", {}, "\u00a0");
  const older = h("a", { class: "button small", hidden: true }, "Older");
  const newest =
    before && h("a", { class: "button small", href: href("tasks", filters) }, "Newest");
  const order = h("span", "muted grow", "Newest first");
  const footer = h("footer", { hidden: !before }, order, newest, older);

  /** @param {TaskPage} page */
  function show({ tasks: found, stats, next_before, truncated }) {
    tasks = found.map(brief);
    draw();
    const all = stats.reduce((sum, { count }) => sum + count, 0);
    fill(summary, `${counted(all, "task")} in ${view.network.network_name}`);
    // The hub counts the whole network, which would mislead beside a narrower list.
    if (!isNarrowed) {
      counts.forEach((count, name) =>
        fill(count, compact(name ? (stats.find((it) => it.status === name)?.count ?? 0) : all)),
      );
    }
    fill(order, "Newest first", truncated && ". This page was cut to fit; Older has the rest.");
    older.href = href("tasks", { ...filters, before: next_before });
    older.hidden = next_before === null;
    footer.hidden = older.hidden && !before;
  }

  /** @param {Change} change */
  function apply(change) {
    if (change.type !== "task") return;
    const { task } = change;
    const others = tasks.filter((it) => it.task_id !== task.task_id);
    const last = tasks.at(-1);
    const isOnThisPage =
      others.length < tasks.length ||
      (!before && (older.hidden || !last || task.task_id > last.task_id));
    if (!isOnThisPage) return;
    // Ids sort by age. The page may grow a little until the next fetch, so that `Older` skips nothing.
    const at = others.findIndex((it) => it.task_id < task.task_id);
    tasks = matches(task)
      ? others.toSpliced(at < 0 ? others.length : at, 0, task).slice(0, 4 * PAGE_SIZE)
      : others;
    draw();
  }

  sync(view, {
    fetch: () =>
      get("api/tasks", {
        ...filters,
        before,
        limit: PAGE_SIZE,
        preview: PREVIEW,
        network_id: view.network.network_id,
      }),
    show,
    apply,
    isOutdatedBy: (change) => change.type === "task",
    interval: 10_000,
  });

  const tabs = [...counts].map(([name, count]) => ({
    text: [label(name || "all"), " ", count],
    href: href("tasks", { ...filters, status: name, asking: undefined }),
    isCurrent: !asking && name === (status ?? ""),
  }));
  tabs.splice([...counts.keys()].indexOf("running") + 1, 0, {
    text: ["Asking"],
    href: href("tasks", { ...filters, status: undefined, asking: true }),
    isCurrent: Boolean(asking),
  });
  const fields = [
    field("From", input("from_name", { value: from_name, placeholder: "Any sender" })),
    field("To", input("to_name", { value: to_name, placeholder: "Any agent" })),
    field("Task id", input("task_id", { value: task_id, placeholder: "Any task" })),
    field("Thread", input("thread_id", { value: thread_id, placeholder: "Any thread" })),
    parent_task_id && field("Part of task", input("parent_task_id", { value: parent_task_id })),
  ];
  const search = form(fields, [submitButton("Filter", ""), isFiltered && clear()], (values) =>
    go("tasks", { status, asking, ...values }),
  );
  return [
    pageHead("Tasks", summary, canSend(view) && sendButton(view)),
    choiceLinks("Status", "tabs", tabs),
    h("div", "card", filterPanel(search, isNarrowed), list.element, footer),
  ];
}
