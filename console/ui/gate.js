// The frame of the pages that stand alone: signing in, joining and consent.

import { h } from "../lib/dom.js";
import { button } from "./widgets.js";

/** @import { Child, Visit } from "../types.js" */

export const brand = () =>
  h("div", "brand", h("img", { src: "console/icon.svg", alt: "" }), h("span", {}, "anet"));

/**
 * @param {string} title
 * @param {Child} summary
 */
export function gateHead(title, summary) {
  document.title = `${title} · anet`;
  return h("div", {}, h("h1", {}, title), h("p", "muted", summary));
}

/**
 * @param {HTMLElement} panel
 * @param {Child} footnote
 */
export const gate = (panel, footnote) =>
  h("main", "gate", brand(), panel, h("p", "muted small centred", footnote));

/** @param {Visit} visit */
export const signedInAs = ({ me, signOut }) => [
  "Signed in as ",
  h("b", {}, me.user.username),
  ". ",
  button("Sign out", signOut, { kind: "link" }),
];
