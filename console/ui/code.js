// A block of code or a diff, in colour.

import { diffTokens, isDiff } from "../lib/diff.js";
import { h } from "../lib/dom.js";
import { tokens } from "../lib/highlight.js";
import { copyButton } from "./widgets.js";

/**
 * @param {string} code
 * @param {string} info What follows the fence, such as `rust,no_run`.
 * @param {boolean} isWhole A block that goes on in another part is not offered for copying.
 */
export function codeBlock(code, info, isWhole) {
  const language = info.toLowerCase().match(/^[\w+]*/)?.[0] ?? "";
  const showsChanges = ["diff", "patch", "udiff"].includes(language) || isDiff(code);
  const coloured = (showsChanges ? diffTokens(code) : tokens(code, language)).map(([kind, text]) =>
    kind ? h("span", `token-${kind}`, text) : text,
  );
  return h(
    "div",
    showsChanges ? "code diff" : "code",
    h("pre", { tabindex: 0 }, h("code", {}, coloured)),
    isWhole && copyButton("this code", code.replace(/\n$/, "")),
  );
}
