-- A CommHub database of a later version, with the oddities that such files collect.
-- A token's secret is its id.

CREATE TABLE users (user_id TEXT PRIMARY KEY, username TEXT NOT NULL UNIQUE, password_hash TEXT NOT NULL,
    email TEXT, display_name TEXT, role TEXT DEFAULT 'user', created_at TEXT NOT NULL,
    updated_at TEXT NOT NULL DEFAULT (datetime('now')), plan TEXT DEFAULT 'free', must_change_password INTEGER);
CREATE TABLE networks (network_id TEXT PRIMARY KEY, network_name TEXT NOT NULL, owner_id TEXT NOT NULL,
    description TEXT, settings TEXT, created_at TEXT NOT NULL DEFAULT (datetime('now')));
CREATE TABLE network_members (network_id TEXT NOT NULL, user_id TEXT NOT NULL, role TEXT NOT NULL,
    invited_by TEXT, joined_at TEXT NOT NULL DEFAULT (datetime('now')), PRIMARY KEY (network_id, user_id));
CREATE TABLE network_invites (invite_code TEXT PRIMARY KEY, network_id TEXT NOT NULL, role TEXT NOT NULL,
    created_by TEXT NOT NULL, max_uses INTEGER DEFAULT 1, used_count INTEGER DEFAULT 0, expires_at TEXT,
    created_at TEXT NOT NULL DEFAULT (datetime('now')));
CREATE TABLE api_tokens (token_id TEXT PRIMARY KEY, token_hash TEXT, user_id TEXT NOT NULL, network_id TEXT,
    name TEXT NOT NULL, scope TEXT, expires_at TEXT, last_used_at TEXT,
    created_at TEXT NOT NULL DEFAULT '2020-01-01 00:00:00', revoked_at TEXT);
CREATE TABLE sessions (resume_id TEXT PRIMARY KEY, alias TEXT, status TEXT, task TEXT, progress INTEGER,
    updated_at TEXT NOT NULL DEFAULT (datetime('now')), network_id TEXT, model TEXT);
CREATE TABLE nodes (node_id TEXT PRIMARY KEY, node_name TEXT NOT NULL, alias TEXT, runtime TEXT, network_id TEXT);
CREATE TABLE inbox (id TEXT PRIMARY KEY, session_name TEXT NOT NULL, type TEXT, priority TEXT DEFAULT 'normal',
    content TEXT NOT NULL, context TEXT, from_session TEXT DEFAULT 'boss', acked INTEGER DEFAULT 0,
    created_at TEXT NOT NULL DEFAULT (datetime('now')), in_reply_to TEXT, network_id TEXT DEFAULT 'net_team');
CREATE TABLE tasks (task_id TEXT PRIMARY KEY, from_name TEXT NOT NULL DEFAULT 'boss', to_name TEXT NOT NULL,
    priority TEXT DEFAULT 'normal', status TEXT NOT NULL, content TEXT NOT NULL, result TEXT,
    created_at TEXT NOT NULL DEFAULT (datetime('now', '-10 minutes')), delivered_at TEXT DEFAULT (datetime('now')),
    completed_at TEXT, expires_at TEXT DEFAULT (datetime('now', '+1 hour')), network_id TEXT DEFAULT 'net_team',
    parent_task_id TEXT);
CREATE TABLE task_events (id INTEGER PRIMARY KEY AUTOINCREMENT, task_id TEXT NOT NULL, from_status TEXT,
    to_status TEXT NOT NULL, actor TEXT, detail TEXT, created_at TEXT DEFAULT (datetime('now')), network_id TEXT);
CREATE TABLE completions (id TEXT PRIMARY KEY, session_name TEXT NOT NULL, task TEXT NOT NULL, result TEXT NOT NULL,
    artifacts TEXT, score REAL, network_id TEXT, completed_at TEXT NOT NULL DEFAULT (datetime('now')));
CREATE TABLE audit_log (id INTEGER PRIMARY KEY AUTOINCREMENT, user_id TEXT, username TEXT, action TEXT NOT NULL,
    detail TEXT, ip TEXT, network_id TEXT, created_at TEXT NOT NULL);
CREATE TABLE licenses (license_key TEXT);
INSERT INTO licenses VALUES ('trial');

-- The hashes of `old pässword` and `later pässword` were made with Python's hashlib.
INSERT INTO users (user_id, username, role, created_at, password_hash) VALUES
    ('u_bob', 'bob', 'superuser', '2020-02-01 00:00:00', 'scrypt$14$AAECAwQFBgcICQoLDA0ODw==$ecK5+TDdiqVvf0wjbpnP9E7o0DgVK8pqxHhRzovHh4dTq/8RIt9kxCwvhYlZIPl1Nepq3koN39k3O8jX+cQssA=='),
    ('u_admin', 'admin', 'user', '2020-01-01 00:00:00', '8b1b99ede103737200b3d9c66802bf5fba2b8cd61f9849839b58bf463d46edcc'),
    ('u_bob2', 'Bob', 'user', '2020-03-01 00:00:00', '8b1b99ede103737200b3d9c66802bf5fba2b8cd61f9849839b58bf463d46edcc');

INSERT INTO networks (network_id, network_name, owner_id) VALUES
    ('net_team', 'default', 'u_admin'), ('net_bob', 'default', 'u_bob'), ('net_orphan', 'default', 'u_gone');
INSERT INTO network_members (network_id, user_id, role) VALUES
    ('net_team', 'u_bob', 'member'), ('net_team', 'u_bob2', 'guru'), ('net_team', 'u_gone', 'admin'),
    ('net_deleted', 'u_bob', 'owner');
INSERT INTO network_invites (invite_code, network_id, role, created_by, used_count) VALUES
    ('inv_0123456789ab', 'net_bob', 'member', 'u_bob', 0), ('inv_ba9876543210', 'net_bob', 'member', 'u_bob', 1);

INSERT INTO api_tokens (token_id, user_id, network_id, name, scope, last_used_at, expires_at, revoked_at) VALUES
    ('login', 'u_admin', NULL, 'user-login', 'user', '2020-01-02 00:00:00', NULL, NULL),
    ('team', 'u_admin', 'net_team', 'default-network', 'network', NULL, NULL, NULL),
    ('worker', 'u_bob', 'net_team', 'node:worker', 'network', '2021-01-01 00:00:00', NULL, NULL),
    ('ex-worker', 'u_admin', 'net_team', 'node:worker', 'network', '2020-06-01 00:00:00', NULL, NULL),
    ('labelled', 'u_bob', 'net_bob', 'node:label', 'network', NULL, '2999-01-01T00:00:00.000Z', NULL),
    ('revoked', 'u_admin', NULL, 'api', 'full', NULL, NULL, '2021-01-01 00:00:00'),
    ('expired', 'u_admin', NULL, 'api', 'full', NULL, '2021-01-01 00:00:00', NULL),
    ('garbled', 'u_admin', NULL, 'api', 'full', NULL, 'some day', NULL),
    ('homeless', 'u_admin', 'net_deleted', 'api', 'full', NULL, NULL, NULL),
    ('left', 'u_bob2', 'net_bob', 'api', 'full', NULL, NULL, NULL),
    ('ownerless', 'u_gone', NULL, 'api', 'full', NULL, NULL, NULL);
UPDATE api_tokens SET token_hash = CASE token_id
    WHEN 'login' THEN '428821350e9691491f616b754cd8315fb86d797ab35d843479e732ef90665324'
    WHEN 'team' THEN 'ca8b22d0db83a22db163b560b3e4e51527e533d31d067b614a0c33c4d2df8432'
    WHEN 'worker' THEN '87eba76e7f3164534045ba922e7770fb58bbd14ad732bbf5ba6f11cc56989e6e'
    WHEN 'ex-worker' THEN 'fa2f9db50b2a0906fc1a49b86a9cc1dffbc9c8f978c98b829ec88e8855fc7678'
    WHEN 'labelled' THEN '6cc8d29769c753303da01dff740064094f4f7b1c34a768285c54eb5e1a713e02'
    WHEN 'revoked' THEN '4bb47f186df233e48b09d241ee4defb821add0c35ac8311469fe1522c6813dd5'
    WHEN 'expired' THEN 'fa64ea1e82e1206f828ab2a02917c7e92accb98e3b95881a1b4ad52b914b66e3'
    WHEN 'garbled' THEN '65f1688e72d6520249a107e8ff513715dfd232261f909b911d2b9dd27760093a'
    WHEN 'homeless' THEN '70d2357016fbd49ab6b47bd084a55eb091b2a486216990801daadb7f926515e0'
    WHEN 'left' THEN '360f84035942243c6a36537ae2f8673485e6c04455a0a85a0db19690f2541480'
    WHEN 'ownerless' THEN 'dd4e96083f647061abf71a5a76c130ddd5bf2efeac46aa9848749bc58d0e1e72'
END;

INSERT INTO sessions (resume_id, alias, status, task, progress, network_id, model) VALUES
    ('r1', 'worker', 'working', 'private status', 12.5, 'net_team', 'a-model'),
    ('r2', 'boss', 'pondering', NULL, NULL, 'net_team', NULL),
    ('r3', 'solo', 'idle', NULL, NULL, 'net_bob', NULL),
    ('r4', 'legacy', 'idle', NULL, NULL, 'default', NULL),
    ('r5', 'ghost', 'idle', NULL, NULL, 'net_deleted', NULL);
INSERT INTO nodes VALUES ('n_1', 'label', 'renamed', 'claude-sdk', 'net_bob');

INSERT INTO tasks (task_id, to_name, status, content, parent_task_id) VALUES
    ('plain', 'worker', 'delivered', 'private plain', NULL),
    ('retried', 'worker', 'delivered', 'private retried', NULL),
    ('reassigned', 'worker', 'running', 'private reassigned', NULL),
    ('unposted', 'worker', 'created', 'private unposted', 'reassigned'),
    ('lapsed', 'worker', 'expired', 'private lapsed', NULL);
INSERT INTO tasks (task_id, to_name, status, content, result, completed_at, network_id) VALUES
    ('ancient', 'worker', 'replied', 'private ancient', 'private result', '2020-01-01 00:00:00', 'net_team'),
    ('mastered', 'legacy', 'running', 'private mastered', NULL, NULL, NULL),
    ('stranded', 'ghost', 'delivered', 'private stranded', NULL, NULL, 'net_deleted');
INSERT INTO inbox (id, session_name, type, content, context, acked, created_at) VALUES
    ('retried', 'worker', 'task', 'private retried', 'private context', 0, datetime('now', '-10 minutes')),
    ('reassigned', 'other', 'task', 'private reassigned', NULL, 1, datetime('now', '-10 minutes'));
INSERT INTO inbox (id, session_name, type, content, acked) VALUES
    ('plain', 'worker', 'task', 'private plain', 0),
    ('retried-message', 'worker', 'task', 'private retried', 0),
    ('reassigned-message', 'worker', 'task', 'private reassigned', 1),
    ('lapsed', 'worker', 'task', 'private lapsed', 0),
    ('from-rest', 'worker', 'task', 'private rest', 0),
    ('to-hub', 'hub', 'reply', 'private reply', 0);
INSERT INTO task_events (task_id, from_status, to_status, actor, detail) VALUES
    ('retried', 'expired', 'delivered', 'boss', 'private detail');
INSERT INTO completions (id, session_name, task, result, score, network_id) VALUES
    ('c1', 'worker', 'private task', 'private result', 7.5, 'net_team');
INSERT INTO audit_log (user_id, username, action, detail, ip, created_at) VALUES
    ('u_bob', 'bob', 'invite_created', 'inv_0123456789ab', '192.0.2.1', '2020-05-01 12:00:00'),
    ('u_bob', 'bob', 'password_changed', NULL, NULL, '2999-01-01 00:00:00');
