import { explain } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { heldInvite } from "../lib/invite.js";
import { currentRoute, href } from "../lib/route.js";
import { OtherAddress, leaveForProvider } from "../lib/sso.js";
import { button, problem } from "./widgets.js";

/**
 * The present page at the hub's public address.
 * @param {OtherAddress} error
 */
function otherAddressNotice({ message, address }) {
  const isJoining = currentRoute().page === "join";
  const place = isJoining ? href("join", { code: heldInvite() }) : location.hash;
  const link = h("a", { href: `${address.replace(/\/$/, "")}/${place}` }, address);
  return problem([message, " Go on at ", link, "."]);
}

/**
 * @param {string} text
 * @param {"sign-in" | "link"} purpose
 * @param {HTMLElement} errors Where it says why it could not leave for the provider.
 * @param {string} [kind]
 */
export function ssoButton(text, purpose, errors, kind) {
  async function leave() {
    fill(errors);
    element.disabled = true;
    try {
      await leaveForProvider(purpose);
    } catch (error) {
      fill(
        errors,
        error instanceof OtherAddress ? otherAddressNotice(error) : problem(explain(error)),
      );
    }
    element.disabled = false;
  }
  const element = button(text, leave, { kind });
  return element;
}
