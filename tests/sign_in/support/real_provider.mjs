// A hub that trusts oidc-provider. That has a login page of ours, which believes any subject.

import { generateKeyPairSync } from "node:crypto";
import { text } from "node:stream/consumers";

import Provider from "oidc-provider";

import { button } from "./browser.mjs";
import { CLIENT_ID, CLIENT_SECRET, hubWith, serve, ssoSection } from "./servers.mjs";

const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
const LIFETIMES = ["AccessToken", "Grant", "IdToken", "Interaction", "Session"];
const LOGIN_PAGE = `<!doctype html><title>Acme</title><form method="post">
  <label>Subject <input name="subject"></label>
  <button>Continue</button> <button name="cancel">Cancel</button></form>`;

async function interact(provider, request, response) {
  const { params } = await provider.interactionDetails(request, response);
  if (request.method === "GET")
    return response.setHeader("Content-Type", "text/html").end(LOGIN_PAGE);
  const form = new URLSearchParams(await text(request));
  const finish = (result) => provider.interactionFinished(request, response, result);
  if (form.has("cancel")) return finish({ error: "access_denied", error_description: "cancelled" });
  const accountId = form.get("subject");
  const grant = new provider.Grant({ accountId, clientId: CLIENT_ID });
  grant.addOIDCScope(params.scope);
  return finish({ login: { accountId }, consent: { grantId: await grant.save() } });
}

/** `people` has each subject's claims, and may change. `sso` goes into the hub's `[sso]`. */
export async function hubWithProvider(t, people, sso = {}) {
  const server = await serve(t, (request, response) =>
    request.url.startsWith("/interaction/")
      ? interact(provider, request, response)
      : provider.callback()(request, response),
  );
  // To a browser this is another site than the hub's 127.0.0.1.
  const issuer = `http://localhost:${server.port}`;
  const hub = await hubWith(t, ssoSection({ issuer, ...sso }));
  const redirect_uris = [`${hub.url}/sso/callback`];
  const provider = new Provider(issuer, {
    clients: [{ client_id: CLIENT_ID, client_secret: CLIENT_SECRET, redirect_uris }],
    jwks: { keys: [privateKey.export({ format: "jwk" })] },
    cookies: { keys: ["for the tests"] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    ttl: Object.fromEntries(LIFETIMES.map((kind) => [kind, 600])),
    claims: {
      profile: ["name", "preferred_username"],
      email: ["email", "email_verified"],
      groups: ["groups"],
    },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ ...people[sub], sub }) }),
  });
  return { hub, issuer, server };
}

export async function logInAtProvider(page, subject) {
  await page.getByLabel("Subject").fill(subject);
  await button(page, "Continue").click();
}
