// Forms and the dialogs that hold them.

import { explain } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { button, copyable, problem } from "./widgets.js";

/** @import { Child } from "../types.js" */
/** @import { Attributes } from "../lib/dom.js" */
/** @typedef {(values: Record<string, string>) => unknown} Submit */

const LONGEST_PASTE = 20_000;

/**
 * @param {string} title
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export const field = (title, control, hint) =>
  h("label", "field", h("span", {}, title), control, hint && h("small", "muted", hint));

/**
 * Hands a long paste or drop to `take` in place of the control, which would freeze on it.
 * @param {HTMLElement} control
 * @param {(text: string) => void} take
 */
export function onLongPaste(control, take) {
  control.addEventListener("beforeinput", (event) => {
    if (!event.data || event.data.length <= LONGEST_PASTE) return;
    event.preventDefault();
    take(event.data);
  });
}

/**
 * It has no `maxlength`, which would cut a paste without a word. The hub refuses with the count.
 * @param {string} name
 * @param {Attributes} [attributes]
 */
export function input(name, attributes) {
  const element = h("input", {
    name,
    autocomplete: "off",
    autocapitalize: "none",
    spellcheck: "false",
    ...attributes,
  });
  onLongPaste(element, (text) => {
    const count = counted([...text].length, "character");
    element.setCustomValidity(`Nothing was pasted: ${count} are too many for this field.`);
    element.reportValidity();
  });
  for (const type of ["input", "blur"])
    element.addEventListener(type, () => element.setCustomValidity(""));
  return element;
}

/** @param {string} name */
export const newPassword = (name) =>
  input(name, { type: "password", required: true, minlength: 6, autocomplete: "new-password" });

/**
 * @param {string} name
 * @param {[value: string, text: string][]} options
 * @param {string} [chosen]
 */
export const select = (name, options, chosen) =>
  h(
    "select",
    { name },
    options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );

/** @param {string} chosen In days; empty for never. */
export const lifetimeField = (chosen) =>
  field(
    "Expires",
    select(
      "expires_days",
      [
        ["1", "In a day"],
        ["7", "In 7 days"],
        ["30", "In 30 days"],
        ["90", "In 90 days"],
        ["", "Never"],
      ],
      chosen,
    ),
  );

/** @param {HTMLFormElement} element */
export const valuesOf = (element) =>
  Object.fromEntries([...new FormData(element)].map(([name, value]) => [name, String(value)]));

/**
 * A form that keeps what was typed, and says why, when the hub refuses it.
 * @param {Child} fields
 * @param {Child} buttons
 * @param {Submit} submit
 */
export function form(fields, buttons, submit) {
  const errors = h("div");
  // With the method `dialog` a browser never puts the fields, passwords among them, into a URL.
  const element = h(
    "form",
    { class: "form", method: "dialog" },
    fields,
    errors,
    buttons && h("div", "row buttons", buttons),
  );
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    fill(errors);
    try {
      await submit(valuesOf(element));
    } catch (error) {
      fill(errors, problem(explain(error)));
    }
    element.ariaBusy = null;
  });
  return element;
}

/**
 * On a phone, filters that are not in use are folded away.
 * @param {HTMLElement} filters
 * @param {number} inUse How many.
 * @param {boolean} [foldsAlways] Also on a wide screen.
 */
export function filterPanel(filters, inUse, foldsAlways) {
  const folds = foldsAlways || matchMedia("(width < 60rem)").matches;
  return h(
    "details",
    { class: "filters", open: inUse > 0 || !folds },
    h("summary", { hidden: !folds }, "Filters", inUse > 0 && ` (${inUse})`),
    filters,
  );
}

/**
 * @param {string} text
 * @param {string} [kind]
 */
export const submitButton = (text, kind = "primary") => h("button", `button ${kind}`, text);

/**
 * @param {string} title
 * @param {(close: () => void) => Child} content
 */
export function dialog(title, content) {
  const element = h("dialog", { "aria-label": title });
  element.addEventListener("close", () => element.remove());
  document.body.append(
    fill(
      element,
      h("h2", {}, title),
      content(() => element.close()),
    ),
  );
  element.showModal();
  return element;
}

/**
 * Closes once `submit` has succeeded.
 * @param {{ title: string, fields: Child, action: string, isDangerous?: boolean, submit: Submit }} options
 */
export function formDialog({ title, fields, action, isDangerous, submit }) {
  return dialog(title, (close) => {
    const buttons = [
      button("Close", close),
      submitButton(action, isDangerous ? "danger" : "primary"),
    ];
    return form(fields, buttons, async (values) => {
      await submit(values);
      close();
    });
  });
}

/**
 * @param {string} action
 * @param {string} consequence
 * @param {() => Promise<unknown>} submit
 */
export const confirmDialog = (action, consequence, submit) =>
  formDialog({
    title: `${action}?`,
    fields: h("p", {}, consequence),
    action,
    isDangerous: true,
    submit,
  });

export const shownOnce = () =>
  h("p", "notice warn", "Copy it now. The hub keeps only a hash and cannot show it again.");

/**
 * @param {string} name
 * @param {string} secret
 * @param {string} use What to do with it.
 * @param {Child} [otherForm] Of the same secret.
 */
export const secretDialog = (name, secret, use, otherForm) =>
  dialog(`${name} created`, (close) =>
    h(
      "div",
      "form",
      h("p", {}, use),
      copyable(name, secret),
      otherForm,
      shownOnce(),
      h("div", "row buttons", button("Done", close, { kind: "primary" })),
    ),
  );
