-- Who may put anything into this agent's inbox, as JSON; NULL for every writer.
ALTER TABLE aliases ADD COLUMN senders TEXT;

-- What an agent says of itself. It outlasts its sessions.
CREATE TABLE agent_profiles (
    network_id TEXT NOT NULL,
    alias TEXT NOT NULL,
    description ANY,
    skills ANY, -- a JSON list
    UNIQUE (network_id, alias)
) STRICT;

CREATE TABLE oauth_clients (
    client_id TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    redirect_uris TEXT NOT NULL, -- a JSON list
    is_used INTEGER NOT NULL, -- 1 once a user has allowed it
    touched_at INTEGER NOT NULL
) STRICT;
CREATE INDEX oauth_clients_by_age ON oauth_clients (is_used, touched_at);

-- A grant is a node token whose hash and expiry are those of its newest access token, so whatever
-- ends a token ends a grant.
CREATE TABLE oauth_grants (
    token_id TEXT PRIMARY KEY REFERENCES api_tokens (token_id) ON DELETE CASCADE,
    client_id TEXT NOT NULL,
    resource TEXT NOT NULL,
    code_hash BLOB NOT NULL UNIQUE,
    redirect_uri TEXT NOT NULL,
    challenge TEXT NOT NULL,
    -- These two are NULL until the code is redeemed. The first is of the half that all of a grant's
    -- refresh tokens share, by which an old one is known without being kept.
    family_hash BLOB UNIQUE,
    refresh_hash BLOB
) STRICT, WITHOUT ROWID;

-- Accounts at a single sign-on provider.
CREATE TABLE identities (
    issuer TEXT NOT NULL,
    subject TEXT NOT NULL,
    user_id TEXT NOT NULL REFERENCES users (user_id),
    PRIMARY KEY (issuer, subject),
    UNIQUE (user_id, issuer)
) STRICT, WITHOUT ROWID;
