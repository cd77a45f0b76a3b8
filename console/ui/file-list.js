// The files that a task or its result carries.

import { explain } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { download } from "../lib/files.js";
import { counted, size } from "../lib/format.js";
import { button, toast } from "./widgets.js";

/** @import { Attachment } from "../types.js" */

/** @param {Attachment} file */
function item(file) {
  const name = `Download of ${file.name}`;
  const bar = h("progress", { hidden: true, max: file.size || 1, "aria-label": name });
  async function fetchFile() {
    if (!bar.hidden) return;
    [bar.value, bar.hidden] = [0, false];
    try {
      await download(file, (bytes) => (bar.value = bytes));
    } catch (error) {
      toast(`${file.name} was not downloaded. ${explain(error)}`, "bad");
    }
    bar.hidden = true;
  }
  return h(
    "li",
    {},
    h(
      "div",
      "grow",
      h("bdi", "strong", file.name),
      h("p", "muted small", "SHA-256 ", h("code", {}, file.sha256)),
      bar,
    ),
    h("span", { class: "muted small", title: counted(file.size, "byte") }, size(file.size)),
    button("Download", fetchFile, { kind: "small", symbol: "download", about: file.name }),
  );
}

/** @param {Attachment[]} files */
export const fileList = (files) =>
  files.length > 0 && h("div", "padded", h("ul", "files", files.map(item)));
