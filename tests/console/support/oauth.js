// An OAuth client, as far as the consent page needs one.

import { createHash } from "node:crypto";

export const VERIFIER = "a-verifier-that-is-long-enough-for-the-specification";

/** Registers a client, and gives the address at which it would open a browser. */
export async function authorizeUrl(hub, client_name = "Example Desktop") {
  const metadata = await hub.ok("GET", "/.well-known/oauth-authorization-server");
  // The hub's own port, so that the browser has somewhere to land.
  const redirect_uri = `${hub.url}/health`;
  const registered = await fetch(metadata.registration_endpoint, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({
      client_name,
      redirect_uris: [redirect_uri],
      token_endpoint_auth_method: "none",
    }),
  });
  const query = new URLSearchParams({
    response_type: "code",
    client_id: (await registered.json()).client_id,
    redirect_uri,
    state: "a b&c",
    code_challenge: createHash("sha256").update(VERIFIER).digest("base64url"),
    code_challenge_method: "S256",
    resource: `${hub.url}/mcp`,
  });
  return `${metadata.authorization_endpoint}?${query}`;
}
