// An invite's link. Its code stands after the `#`, which no browser sends to a server.

import { currentRoute, href, hubUrl, replaceAddress } from "./route.js";

const CODE_KEY = "anet.invite";

/** @param {string} code */
export const inviteLink = (code) => `${hubUrl()}/${href("join", { code })}`;

/** @param {string} pasted A code, or a whole link. */
export const codeIn = (pasted) => pasted.match(/[?&]code=([^&\s]+)/)?.[1] ?? pasted.trim();

/** Moves the code from the address to the tab's storage, where it outlasts a sign-in. */
export function takeInviteFromAddress() {
  const { page, query } = currentRoute();
  if (page !== "join" || !query.code) return;
  replaceAddress(href("join"));
  sessionStorage.setItem(CODE_KEY, query.code);
}

export const heldInvite = () => sessionStorage.getItem(CODE_KEY);

export const forgetInvite = () => sessionStorage.removeItem(CODE_KEY);
