// Starts the console: the sign-in page, or the shell with the page that the address names.

import {
  explain,
  get,
  hasToken,
  login,
  nextTry,
  patiently,
  pauses,
  setToken,
  signOut,
} from "./lib/api.js";
import { fill, h } from "./lib/dom.js";
import { Feed } from "./lib/feed.js";
import { currentRoute, go } from "./lib/route.js";
import { applyTheme } from "./lib/theme.js";
import { shell } from "./pages/shell.js";
import { signInPage } from "./pages/sign-in.js";
import { button, problem, toast, toasts } from "./ui/widgets.js";

/** @import { Identity } from "./types.js" */

const NETWORK_KEY = "anet.network";
const REVOKING_WAIT = 2000;

const pauseNote = h("p", { class: "toast warn", role: "status" });
const root = h("div");
/** Ends the stream and the listeners of what is on screen. */
let screen = new AbortController();
/** @type {Identity | undefined} */
let me;
let chosenNetwork = localStorage.getItem(NETWORK_KEY);

function clearScreen() {
  screen.abort();
  screen = new AbortController();
  return screen.signal;
}

function closeDialogs() {
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
}

/** @param {string} [reason] */
function showSignIn(reason) {
  clearScreen();
  setToken(null);
  me = undefined;
  closeDialogs();
  fill(root, signInPage(reason, start));
  root.querySelector("input")?.focus();
}

/**
 * Asks who the user is now, and draws everything anew if that has changed.
 * @param {boolean} [drawAnyway]
 */
async function identify(drawAnyway) {
  /** @type {Identity} */
  const fresh = await patiently(() => get("api/auth/me"));
  if (fresh.user.role === "admin")
    fresh.networks = (await patiently(() => get("api/networks", { all: true }))).networks;
  const hasChanged = JSON.stringify(fresh) !== JSON.stringify(me);
  if (hasToken() && (drawAnyway || hasChanged)) showConsole((me = fresh));
}

/** Needs nothing from the hub, so it works whatever state that is in. */
async function leave() {
  const revoking = signOut().catch((error) =>
    toast(`Signed out here, but the token could not be revoked. ${explain(error)}`, "warn"),
  );
  clearScreen();
  await Promise.race([revoking, new Promise((resume) => setTimeout(resume, REVOKING_WAIT))]);
  showSignIn();
}

/** @param {HTMLElement} [notice] */
const showGate = (notice) => fill(root, h("main", "gate", notice, button("Sign out", leave)));

function showPause() {
  const next = nextTry();
  if (!next) return pauseNote.remove();
  const at = new Date(next.until).toLocaleTimeString();
  const isPlain = ["", "rate_limit_exceeded", "overloaded"].includes(next.error.code);
  const cause = isPlain ? "The hub asks for a pause." : next.error.message;
  fill(pauseNote, `${cause} Waiting, and trying again at ${at}.`);
  // Everything behind a dialog is dimmed, and hidden from screen readers.
  (document.querySelector("dialog[open] form") ?? toasts).append(pauseNote);
  if (!me && hasToken()) showGate();
}

async function start() {
  try {
    await identify();
  } catch (error) {
    if (hasToken()) showGate(problem(explain(error), start));
  }
}

/**
 * @param {string} id
 * @param {boolean} isForGood A look at a network that is not taken up must not make it the default.
 */
function chooseNetwork(id, isForGood) {
  chosenNetwork = id;
  if (isForGood) localStorage.setItem(NETWORK_KEY, id);
}

/** @param {Identity} identity */
function showConsole(identity) {
  const signal = clearScreen();
  const own = identity.networks.filter((it) => it.taken_up !== false);
  // A system admin's list also has the networks that they are not in.
  const network =
    identity.networks.find((it) => it.network_id === chosenNetwork) ??
    own.find((it) => it.member_role) ??
    own[0];
  const frame = shell(identity, network, {
    switchNetwork(id) {
      chooseNetwork(
        id,
        own.some((it) => it.network_id === id),
      );
      showConsole(identity);
    },
    async networkAdded(id) {
      chooseNetwork(id, true);
      // First, so that it never undoes where the user has gone meanwhile.
      go("overview");
      await identify(true);
    },
    signOut: leave,
  });
  fill(root, frame.element);
  if (!network) return;

  // If this fails the hub is away, which the feed shows; it asks again when it is back.
  const onRights = () => void identify().catch(() => {});
  const feed = new Feed(network.network_id, signal, { onState: frame.showFeedState, onRights });
  let page = new AbortController();
  const showPage = () => {
    page.abort();
    page = new AbortController();
    frame.showPage(currentRoute(), feed, AbortSignal.any([signal, page.signal]));
  };
  addEventListener("hashchange", showPage, { signal });
  showPage();
}

applyTheme();
document.body.append(root, toasts);
addEventListener("hashchange", closeDialogs);
pauses.addEventListener("change", showPause);
login.addEventListener("expired", () => showSignIn("Your session has ended. Sign in again."));
if (hasToken()) void start();
else showSignIn();
