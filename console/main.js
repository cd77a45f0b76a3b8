// Starts the console: the sign-in page, or the shell with the page that the address names.

import { explain, get, hasToken, login, send, setToken } from "./lib/api.js";
import { fill, h } from "./lib/dom.js";
import { Feed } from "./lib/feed.js";
import { currentRoute, go } from "./lib/route.js";
import { applyTheme } from "./lib/theme.js";
import { shell } from "./pages/shell.js";
import { signInPage } from "./pages/sign-in.js";
import { problem, toast, toasts } from "./ui/widgets.js";

/** @import { Identity } from "./types.js" */

const NETWORK_KEY = "anet.network";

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

/** Asks who the user is now, and draws everything anew if that has changed. */
async function identify() {
  /** @type {Identity} */
  const fresh = await get("api/auth/me");
  if (fresh.user.role === "admin")
    fresh.networks = (await get("api/networks", { all: true })).networks;
  if (hasToken() && JSON.stringify(fresh) !== JSON.stringify(me)) showConsole((me = fresh));
}

async function start() {
  try {
    await identify();
  } catch (error) {
    if (hasToken()) fill(root, h("main", "gate", problem(explain(error), start)));
  }
}

/** @param {string} id */
function chooseNetwork(id) {
  localStorage.setItem(NETWORK_KEY, (chosenNetwork = id));
}

/** @param {Identity} identity */
function showConsole(identity) {
  const signal = clearScreen();
  const network =
    identity.networks.find((it) => it.network_id === chosenNetwork) ?? identity.networks[0];
  const frame = shell(identity, network, {
    switchNetwork(id) {
      chooseNetwork(id);
      showConsole(identity);
    },
    async networkAdded(id) {
      chooseNetwork(id);
      me = undefined;
      await identify();
      go("overview");
    },
    async signOut() {
      try {
        await send("POST", "api/auth/logout");
      } catch (error) {
        toast(`Signed out here, but the token could not be revoked. ${explain(error)}`, "warn");
      }
      showSignIn();
    },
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
login.addEventListener("expired", () => showSignIn("Your session has ended. Sign in again."));
if (hasToken()) void start();
else showSignIn();
