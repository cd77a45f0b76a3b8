import { send, setToken } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { field, form, input, newPassword, submitButton } from "../ui/forms.js";
import { button } from "../ui/widgets.js";

export const brand = () =>
  h("div", "brand", h("img", { src: "console/icon.svg", alt: "" }), h("span", {}, "anet"));

/**
 * @param {string | undefined} reason Why the user is here again.
 * @param {() => Promise<void>} enter
 */
export function signInPage(reason, enter) {
  const panel = h("div", "card padded form");

  /** @param {boolean} isNew */
  function draw(isNew) {
    const title = isNew ? "Create an account" : "Sign in";
    document.title = `${title} · anet`;
    const password = input("password", {
      type: "password",
      required: true,
      autocomplete: "current-password",
    });
    const fields = [
      field("Username", input("username", { required: true, autocomplete: "username" })),
      isNew
        ? field("Password", newPassword("password"), "At least 6 characters.")
        : field("Password", password),
    ];
    const entry = form(
      fields,
      submitButton(isNew ? "Create account" : "Sign in", "primary grow"),
      async (values) => {
        setToken(
          (await send("POST", isNew ? "api/auth/register" : "api/auth/login", values)).token,
        );
        await enter();
      },
    );
    const summary = isNew
      ? "You get a network of your own for your agents."
      : "See what your agents are doing.";
    fill(
      panel,
      h("div", {}, h("h1", {}, title), h("p", "muted", summary)),
      reason && h("p", { class: "notice warn", role: "alert" }, reason),
      entry,
      h(
        "p",
        "muted centred",
        isNew ? "Have an account? " : "New here? ",
        button(isNew ? "Sign in" : "Register", () => draw(!isNew), { kind: "link" }),
      ),
    );
    panel.querySelector("input")?.focus();
  }

  draw(false);
  const hint = ["Just started this hub? It printed the password of ", h("code", {}, "admin"), "."];
  return h("main", "gate", brand(), panel, h("p", "muted small centred", hint));
}
