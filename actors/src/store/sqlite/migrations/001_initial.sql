-- Times are milliseconds since the epoch. Columns of type ANY hold users' text: TEXT in clear,
-- or a BLOB once encryption at rest is on.

CREATE TABLE meta (key TEXT PRIMARY KEY, value ANY NOT NULL) STRICT, WITHOUT ROWID;

CREATE TABLE users (
    user_id TEXT NOT NULL UNIQUE,
    username TEXT NOT NULL UNIQUE COLLATE NOCASE,
    password_hash TEXT NOT NULL,
    email TEXT,
    display_name TEXT,
    role TEXT NOT NULL,
    disabled INTEGER NOT NULL DEFAULT 0,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;

CREATE TABLE networks (
    network_id TEXT PRIMARY KEY,
    network_name TEXT NOT NULL,
    owner_id TEXT NOT NULL REFERENCES users (user_id),
    description TEXT,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    UNIQUE (owner_id, network_name)
) STRICT, WITHOUT ROWID;

CREATE TABLE network_members (
    network_id TEXT NOT NULL REFERENCES networks ON DELETE CASCADE,
    user_id TEXT NOT NULL REFERENCES users (user_id),
    role TEXT NOT NULL,
    invited_by TEXT,
    joined_at INTEGER NOT NULL,
    PRIMARY KEY (network_id, user_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX members_by_user ON network_members (user_id);

CREATE TABLE network_invites (
    invite_id TEXT NOT NULL UNIQUE,
    code_hash BLOB NOT NULL UNIQUE,
    network_id TEXT NOT NULL REFERENCES networks ON DELETE CASCADE,
    role TEXT NOT NULL,
    created_by TEXT NOT NULL,
    max_uses INTEGER NOT NULL, -- negative: unlimited
    used_count INTEGER NOT NULL DEFAULT 0,
    expires_at INTEGER,
    created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX invites_by_network ON network_invites (network_id);

CREATE TABLE api_tokens (
    token_id TEXT NOT NULL UNIQUE,
    token_hash BLOB NOT NULL UNIQUE,
    user_id TEXT NOT NULL REFERENCES users (user_id),
    network_id TEXT REFERENCES networks ON DELETE CASCADE,
    node_alias TEXT,
    name TEXT NOT NULL,
    scope TEXT NOT NULL,
    expires_at INTEGER,
    last_used_at INTEGER,
    created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX tokens_by_user ON api_tokens (user_id);
CREATE INDEX tokens_by_network ON api_tokens (network_id, node_alias);

CREATE TABLE aliases (
    network_id TEXT NOT NULL REFERENCES networks ON DELETE CASCADE,
    alias TEXT NOT NULL,
    user_id TEXT NOT NULL REFERENCES users (user_id),
    claimed_at INTEGER NOT NULL,
    PRIMARY KEY (network_id, alias)
) STRICT, WITHOUT ROWID;

CREATE TABLE sessions (
    network_id TEXT NOT NULL REFERENCES networks ON DELETE CASCADE,
    alias TEXT NOT NULL,
    resume_id TEXT NOT NULL,
    status TEXT NOT NULL,
    node_id TEXT,
    tmux_name TEXT,
    server TEXT,
    ip TEXT,
    hostname TEXT,
    agent TEXT,
    project_dir TEXT,
    version TEXT,
    progress REAL,
    score REAL,
    session_id TEXT,
    config_path TEXT,
    channels TEXT,
    registered_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    last_seen_at INTEGER,
    task ANY,
    output ANY,
    UNIQUE (network_id, alias),
    UNIQUE (network_id, resume_id)
) STRICT;
CREATE INDEX sessions_online ON sessions (updated_at) WHERE status != 'offline';

CREATE TABLE nodes (
    network_id TEXT NOT NULL REFERENCES networks ON DELETE CASCADE,
    node_id TEXT NOT NULL,
    node_name TEXT NOT NULL,
    alias TEXT,
    runtime TEXT,
    model TEXT,
    config_path TEXT,
    channels TEXT,
    server TEXT,
    hostname TEXT,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    UNIQUE (network_id, node_id)
) STRICT;

-- The tables from here to idempotency_keys can be huge. A cascade would hold up every other write,
-- so a deleted network is noted instead, and its rows in them go in steps.
CREATE TABLE deleted_networks (network_id TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

CREATE TABLE inbox (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, -- the stream's event id, so never reused
    id TEXT NOT NULL UNIQUE,
    network_id TEXT NOT NULL,
    session_name TEXT NOT NULL,
    type TEXT NOT NULL,
    priority TEXT NOT NULL,
    from_session TEXT NOT NULL,
    from_user TEXT,
    in_reply_to TEXT,
    status TEXT,
    acked INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    content ANY NOT NULL,
    context ANY
) STRICT;
CREATE INDEX inbox_by_time ON inbox (network_id, created_at);
CREATE INDEX inbox_unacked ON inbox (network_id, session_name, priority) WHERE acked = 0;

CREATE TABLE tasks (
    seq INTEGER PRIMARY KEY,
    task_id TEXT NOT NULL UNIQUE,
    network_id TEXT NOT NULL,
    from_name TEXT NOT NULL,
    from_user TEXT,
    from_node_id TEXT,
    to_name TEXT NOT NULL,
    to_node_id TEXT,
    priority TEXT NOT NULL,
    status TEXT NOT NULL,
    parent_task_id TEXT,
    depth INTEGER NOT NULL DEFAULT 0,
    attempts INTEGER NOT NULL DEFAULT 1,
    max_attempts INTEGER NOT NULL DEFAULT 1,
    ttl_seconds INTEGER NOT NULL,
    -- 1 until its status first changes. So long, its unacked message finds it by recipient, which
    -- spares a send one write to a random page of tasks_by_recipient.
    untouched INTEGER NOT NULL DEFAULT 0,
    failure TEXT,
    cost_usd REAL,
    created_at INTEGER NOT NULL,
    delivered_at INTEGER,
    started_at INTEGER,
    completed_at INTEGER,
    expires_at INTEGER,
    content ANY NOT NULL,
    context ANY,
    result ANY
) STRICT;
CREATE INDEX tasks_by_network ON tasks (network_id);
CREATE INDEX tasks_by_status ON tasks (network_id, status);
CREATE INDEX tasks_by_recipient ON tasks (network_id, to_name) WHERE untouched = 0;
CREATE INDEX tasks_by_sender ON tasks (network_id, from_name);
CREATE INDEX tasks_by_parent ON tasks (network_id, parent_task_id) WHERE parent_task_id IS NOT NULL;
CREATE INDEX tasks_expiring ON tasks (expires_at) WHERE status = 'delivered' OR status = 'acked';
CREATE INDEX tasks_held ON tasks (network_id, to_name) WHERE status = 'acked' OR status = 'running';
CREATE INDEX tasks_closed ON tasks (completed_at) WHERE completed_at IS NOT NULL;

CREATE TABLE task_events (
    id INTEGER PRIMARY KEY,
    network_id TEXT NOT NULL,
    task_id TEXT NOT NULL,
    from_status TEXT,
    to_status TEXT NOT NULL,
    actor TEXT NOT NULL,
    actor_user TEXT,
    created_at INTEGER NOT NULL,
    detail ANY
) STRICT;
CREATE INDEX events_by_network ON task_events (network_id);
CREATE INDEX events_by_task ON task_events (task_id);

CREATE TABLE completions (
    id TEXT NOT NULL UNIQUE,
    network_id TEXT NOT NULL,
    session_name TEXT NOT NULL,
    score REAL,
    duration_minutes REAL,
    completed_at INTEGER NOT NULL,
    task ANY NOT NULL,
    result ANY NOT NULL,
    artifacts ANY
) STRICT;
CREATE INDEX completions_by_time ON completions (network_id, completed_at);
CREATE INDEX completions_by_alias ON completions (network_id, session_name, completed_at);

CREATE TABLE idempotency_keys (
    network_id TEXT NOT NULL,
    key_hash BLOB NOT NULL,
    fingerprint BLOB NOT NULL,
    answer TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    UNIQUE (network_id, key_hash)
) STRICT;
CREATE INDEX idempotency_by_time ON idempotency_keys (created_at);

-- No foreign keys: these rows outlive what they describe.
CREATE TABLE audit_log (
    id INTEGER PRIMARY KEY,
    created_at INTEGER NOT NULL,
    action TEXT NOT NULL,
    user_id TEXT,
    username TEXT COLLATE NOCASE,
    target_type TEXT,
    target_id TEXT,
    network_id TEXT,
    ip TEXT,
    detail TEXT,
    count INTEGER NOT NULL,
    hash TEXT NOT NULL
) STRICT;
CREATE INDEX audit_by_time ON audit_log (created_at);
CREATE INDEX audit_by_action ON audit_log (action, created_at);
CREATE INDEX audit_by_user ON audit_log (user_id, created_at);
CREATE INDEX audit_by_username ON audit_log (username, created_at);
CREATE INDEX audit_by_network ON audit_log (network_id, created_at);
CREATE INDEX audit_by_ip ON audit_log (ip, created_at);

-- Running totals, so that statistics cost the same however much is stored.

CREATE TABLE agent_costs (
    network_id TEXT NOT NULL REFERENCES networks ON DELETE CASCADE,
    alias TEXT NOT NULL,
    cost_usd REAL NOT NULL,
    PRIMARY KEY (network_id, alias)
) STRICT, WITHOUT ROWID;

CREATE TABLE task_counts (
    network_id TEXT NOT NULL,
    status TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (network_id, status)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER task_added AFTER INSERT ON tasks BEGIN
    INSERT INTO task_counts VALUES (new.network_id, new.status, 1)
    ON CONFLICT DO UPDATE SET count = count + 1;
END;
CREATE TRIGGER task_moved AFTER UPDATE OF status ON tasks BEGIN
    UPDATE tasks SET untouched = 0 WHERE seq = new.seq AND old.untouched;
    UPDATE task_counts SET count = count - 1 WHERE network_id = old.network_id AND status = old.status;
    INSERT INTO task_counts VALUES (new.network_id, new.status, 1)
    ON CONFLICT DO UPDATE SET count = count + 1;
END;
CREATE TRIGGER task_removed AFTER DELETE ON tasks BEGIN
    UPDATE task_counts SET count = count - 1 WHERE network_id = old.network_id AND status = old.status;
END;

CREATE TRIGGER network_removed AFTER DELETE ON networks BEGIN
    DELETE FROM task_counts WHERE network_id = old.network_id;
    INSERT INTO deleted_networks VALUES (old.network_id);
END;
