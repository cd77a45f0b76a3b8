// Whatever goes wrong with a provider gives a clear error, lets nobody in, and is on record.

import assert from "node:assert/strict";
import { test } from "node:test";

import { GLOBAL_TOKEN, eventually } from "../lib/hub.mjs";
import { NO_KEY, newKey, scriptedProvider, sharedKey } from "./support/scripted_provider.mjs";
import {
  CLIENT_ID,
  CLIENT_SECRET,
  audited,
  hubWith,
  post,
  ssoSection,
  usernames,
  whoIs,
} from "./support/servers.mjs";

const [REFUSED, UNAVAILABLE] = [403, 503];
const UNSIGNED = /not signed with any key that the provider publishes/;

async function scene(t, sso = {}, config = "") {
  const provider = await scriptedProvider(t);
  const hub = await hubWith(t, `${config}\n${ssoSection({ issuer: provider.url, ...sso })}`);
  const start = () => post(`${hub.url}/api/auth/sso/start`, {});
  const finish = (proof) => post(`${hub.url}/api/auth/sso/finish`, proof);
  async function begin() {
    const { url, secret } = await hub.ok("POST", "/api/auth/sso/start", {});
    return { ...provider.approve(url), secret };
  }
  const signIn = async (changes) => finish({ ...(await begin()), ...changes });

  async function letsIn(username = "ann") {
    const { status, body } = await signIn();
    assert.equal(status, 200, body.message);
    const { user } = await whoIs(hub, body.token);
    assert.equal(user.username, username);
    return user;
  }

  async function refuses(attempt, status, words, recorded = words) {
    const insiders = async () => [await usernames(hub), await audited(hub, "login")];
    const before = await insiders();
    const answer = await attempt();
    assert.equal(answer.status, status, JSON.stringify(answer.body));
    assert.match(answer.body.message, words);
    assert.equal(answer.body.token, undefined);
    assert.deepEqual(await insiders(), before);
    const failures = await audited(hub, "login_failed");
    assert.match(failures.at(-1).detail, recorded);
    const written = JSON.stringify([answer, failures, hub.log]);
    assert.ok(!written.includes(CLIENT_SECRET) && !/eyJ[\w-]+\.eyJ/.test(written), written);
  }
  return { provider, hub, start, begin, finish, signIn, letsIn, refuses };
}

const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;
const WRONG_TOKENS = {
  "another nonce": [{ claims: { nonce: "other" } }, /wrong nonce/],
  "no nonce": [{ claims: { nonce: undefined } }, /wrong nonce/],
  "another audience": [{ claims: { aud: "other" } }, /meant for another client/],
  "a second audience": [{ claims: { aud: [CLIENT_ID, "other"] } }, /another client/],
  "another authorized party": [
    { claims: { aud: [CLIENT_ID, "other"], azp: "other" } },
    /meant for another client/,
  ],
  "another issuer": [{ claims: { iss: "http://localhost/other" } }, /names another issuer/],
  "an expiry in the past": [{ claims: { exp: inSeconds(-600) } }, /has expired/],
  "no expiry": [{ claims: { exp: undefined } }, /lacks one of exp/],
  "a start in the future": [{ claims: { nbf: inSeconds(3600) } }, /not valid yet/],
  "an empty subject": [{ claims: { sub: "" } }, /no usable subject/],
  "a bad signature": [{ signer: newKey("first") }, UNSIGNED],
  "the algorithm none": [{ signer: NO_KEY }, /no signed JWT/],
  "HS256 by the client's secret": [{ signer: sharedKey("first", CLIENT_SECRET) }, /shared secret/],
  "user info of another subject": [
    { claims: { preferred_username: undefined }, userInfo: { sub: "s-2", name: "Bob" } },
    /user info is of someone else/,
  ],
};

for (const [fault, [script, words]] of Object.entries(WRONG_TOKENS)) {
  test(`a token with ${fault} is refused`, async (t) => {
    const { provider, signIn, letsIn, refuses } = await scene(t);
    const right = { ...provider };
    Object.assign(provider, script);
    await refuses(signIn, REFUSED, words);
    Object.assign(provider, right);
    await letsIn();
  });
}

const BROKEN_PROVIDERS = {
  "fails at its token endpoint": [{ answers: { "/token": [502, "<html>"] } }, /token.* 502/],
  "gives no ID token": [{ answers: { "/token": [200, {}] } }, /token is not what OpenID/],
  "has lost its key set": [{ answers: { "/keys": [404, ""] } }, /key set.* 404/],
  "sends a huge key set": [{ answers: { "/keys": [200, " ".repeat(2 << 20)] } }, /over 1 MiB/],
  "knows another secret": [{ secret: "other" }, /client_id and client_secret/],
  "has another name": [{ discovery: { issuer: "http://localhost/other" } }, /calls itself/],
  "names an endpoint without TLS": [
    { discovery: { token_endpoint: "http://provider.invalid/token" } },
    /no https URL/,
  ],
};

for (const [fault, [script, words]] of Object.entries(BROKEN_PROVIDERS)) {
  test(`a provider that ${fault} lets nobody in`, async (t) => {
    const { provider, begin, finish, refuses } = await scene(t);
    const proof = await begin();
    Object.assign(provider, script);
    await refuses(() => finish(proof), UNAVAILABLE, words);
  });
}

test("a provider that is down stops sign-ins only, and only until it is back", async (t) => {
  const { provider, hub, start, begin, finish, letsIn, refuses } = await scene(t);
  const [{ body: earlier }, proof] = [await finish(await begin()), await begin()];
  await provider.stop();
  const words = /cannot get the configuration of http:\/\/127\.0\.0\.1:\d+ \(Connection refused/;
  await refuses(() => finish(proof), UNAVAILABLE, words);
  await eventually("the operator's log tells of it", () => words.test(hub.log));

  await hub.stop();
  await hub.start();
  await refuses(start, UNAVAILABLE, words);
  assert.equal((await whoIs(hub, earlier.token)).user.username, "ann");
  await provider.start();
  await letsIn();
});

test("after a rotation the new key works at once, and the withdrawn one does not", async (t) => {
  const { provider, signIn, letsIn, refuses } = await scene(t);
  const [old, next] = [provider.signer, newKey("second")];
  await letsIn();
  provider.published = [old.jwk, next.jwk];
  provider.signer = next;
  await letsIn();
  provider.published = [next.jwk];
  await letsIn();
  provider.signer = old;
  await refuses(signIn, REFUSED, UNSIGNED);
});

test("each usual kind of key works, named or not, and beside an unknown kind", async (t) => {
  const { provider, letsIn } = await scene(t);
  const keys = ["RS256", "ES256", "EdDSA"].map((alg) => newKey(alg, alg));
  provider.published = [{ kty: "unheard-of" }, ...keys.map((key) => key.jwk)];
  for (const key of keys) {
    for (const kid of [key.header.kid, undefined]) {
      provider.signer = { ...key, header: { ...key.header, kid } };
      await letsIn();
    }
  }
});

test("a provider may want the secret in the form, or want none", async (t) => {
  const inForm = await scene(t);
  inForm.provider.authMethod = "client_secret_post";
  await inForm.letsIn();
  const without = await scene(t, { client_secret: undefined });
  Object.assign(without.provider, { authMethod: "none", secret: null });
  await without.letsIn();
});

test("the answer to one sign-in does not finish another", async (t) => {
  const { begin, signIn, refuses } = await scene(t);
  const { code, state } = await begin();
  await refuses(() => signIn({ code, state }), REFUSED, /`state` is wrong/);
  await refuses(() => signIn({ iss: "http://localhost/other" }), REFUSED, /another provider/);
  await refuses(() => signIn({ code }), REFUSED, /run out or was used already/);
});

test("a code works once", async (t) => {
  const { begin, finish, refuses } = await scene(t);
  const proof = await begin();
  assert.equal((await finish(proof)).status, 200);
  await refuses(() => finish(proof), REFUSED, /used already/);
});

test("a disabled user stays out until enabled again", async (t) => {
  const { hub, signIn, letsIn, refuses } = await scene(t);
  const { user_id } = await letsIn();
  const disable = (disabled) => hub.ok("PUT", `/api/users/${user_id}`, { disabled }, GLOBAL_TOKEN);
  await disable(true);
  await refuses(signIn, REFUSED, /disabled/);
  await disable(false);
  await letsIn();
});

test("a closed registration stays closed", async (t) => {
  const { signIn, refuses } = await scene(t, {}, "registration_open = false");
  await refuses(signIn, REFUSED, /No account here is linked/);
});

test("user info does not vouch for another address than the token's", async (t) => {
  const { provider, signIn, letsIn, refuses } = await scene(t, { allowed_domains: ["acme.test"] });
  provider.claims = { email: "ann@acme.test" };
  provider.userInfo = { sub: "s-1", email: "ann@other.test", email_verified: true };
  await refuses(signIn, REFUSED, /does not say that the email address is verified/);
  provider.userInfo.email = "ann@acme.test";
  await letsIn();
});

test("the token does not vouch for an address that only user info has", async (t) => {
  const { provider, signIn, refuses } = await scene(t, { allowed_domains: ["acme.test"] });
  provider.claims = { preferred_username: undefined, email_verified: true };
  provider.userInfo = { sub: "s-1", email: "ann@acme.test", email_verified: false };
  await refuses(signIn, REFUSED, /does not say that the email address is verified/);
});

test("an address is looked up in user info when the token has none", async (t) => {
  const { provider, letsIn } = await scene(t, { allowed_domains: ["acme.test"] });
  provider.claims = { email_verified: true };
  provider.userInfo = { sub: "s-1", email: "ann@acme.test", email_verified: true };
  await letsIn();
});

test("groups may lie deep in the token", async (t) => {
  const sso = { allowed_groups: ["agents"], groups_claim: "realm_access.roles" };
  const { provider, signIn, letsIn, refuses } = await scene(t, sso);
  provider.claims = { groups: ["agents"], realm_access: { roles: ["sales"] } };
  await refuses(signIn, REFUSED, /in no group/);
  provider.claims.realm_access.roles.push("agents");
  await letsIn();
});
