// The ways to sign in, and the round trip to a single sign-on provider.

import { ApiError, get, send, setToken } from "./api.js";
import { href, replaceAddress } from "./route.js";

/** @import { Methods } from "../types.js" */

const TRIP_KEY = "anet.sso";

/** @type {Methods | undefined} */
let known;

/** @returns {Promise<Methods>} */
export const signInMethods = async () => (known ??= await get("api/auth/methods"));

/** The provider would send the browser to `address`, where this tab's storage is out of reach. */
export class OtherAddress extends Error {
  /** @param {string} address */
  constructor(address) {
    super("Single sign-on works only at this hub's public address.");
    this.address = address;
  }
}

/** @param {"sign-in" | "link"} purpose */
export async function leaveForProvider(purpose) {
  const { url, secret, hub_url } = await send("POST", "api/auth/sso/start", {});
  if (new URL(hub_url).origin !== location.origin) throw new OtherAddress(hub_url);
  // Only this tab has the secret, so nobody can have it finish a sign-in that they began.
  sessionStorage.setItem(TRIP_KEY, JSON.stringify({ secret, purpose, back: location.hash }));
  location.assign(url);
}

/**
 * Puts back the address that the trip began at, whatever the outcome.
 * @param {Record<string, string>} answer The provider's.
 * @returns {Promise<"sign-in" | "link">}
 */
export async function returnFromProvider(answer) {
  const trip = JSON.parse(sessionStorage.getItem(TRIP_KEY) ?? "null");
  sessionStorage.removeItem(TRIP_KEY);
  replaceAddress(trip?.back || href("overview"));
  if (!trip) throw new ApiError("This sign-in was not begun in this tab. Begin it again here.", "");
  const proof = { ...answer, secret: trip.secret };
  if (trip.purpose === "link") await send("POST", "api/auth/sso/link", proof);
  else setToken((await send("POST", "api/auth/sso/finish", proof)).token);
  return trip.purpose;
}
