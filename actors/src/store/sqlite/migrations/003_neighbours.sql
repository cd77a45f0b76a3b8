-- A membership that someone else made is only an offer, and so is a network that was handed over.
ALTER TABLE network_members ADD COLUMN taken_up INTEGER NOT NULL DEFAULT 1;
ALTER TABLE networks ADD COLUMN handed_by TEXT REFERENCES users (user_id);
CREATE INDEX networks_by_charged_user ON networks (coalesce(handed_by, owner_id));

-- A deleted network keeps its row until all that refers to it has gone, in steps.
DROP TRIGGER network_removed;
CREATE TRIGGER network_removed AFTER DELETE ON networks BEGIN
    INSERT OR IGNORE INTO deleted_networks VALUES (old.network_id);
END;
CREATE VIEW live_networks AS SELECT * FROM networks WHERE network_id NOT IN deleted_networks;

CREATE TABLE dead_tokens (
    token_hash BLOB NOT NULL UNIQUE,
    token_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    network_id TEXT,
    reason TEXT NOT NULL,
    ended_at INTEGER NOT NULL
) STRICT;
CREATE INDEX dead_tokens_by_network ON dead_tokens (network_id);

-- Tasks below which cancelling has yet to look, from the child after after_seq on.
CREATE TABLE cancellations (
    network_id TEXT NOT NULL,
    root_id TEXT NOT NULL,
    task_id TEXT NOT NULL,
    after_seq INTEGER NOT NULL,
    touched_at INTEGER NOT NULL
) STRICT;
CREATE INDEX cancellations_by_root ON cancellations (network_id, root_id);

CREATE INDEX aliases_by_user ON aliases (user_id);
CREATE INDEX nodes_by_alias ON nodes (network_id, alias);
CREATE INDEX inbox_stop_notices ON inbox (in_reply_to)
WHERE acked = 0 AND type = 'message' AND in_reply_to NOT NULL;

-- A list without a status merges the seven runs of one of these.
DROP INDEX tasks_by_network;
DROP INDEX tasks_by_recipient;
DROP INDEX tasks_by_sender;
CREATE INDEX tasks_by_recipient ON tasks (network_id, to_name, status) WHERE untouched = 0;
CREATE INDEX tasks_by_sender ON tasks (network_id, from_name, status);
CREATE INDEX tasks_by_pair ON tasks (network_id, to_name, from_name) WHERE untouched = 0;

CREATE INDEX audit_by_network_action ON audit_log (network_id, action, created_at);
CREATE INDEX audit_by_network_username ON audit_log (network_id, username, created_at);
CREATE INDEX audit_by_network_ip ON audit_log (network_id, ip, created_at);
CREATE INDEX audit_by_user_action ON audit_log (user_id, action, created_at);
CREATE INDEX audit_by_username_action ON audit_log (username, action, created_at);
CREATE INDEX audit_by_ip_action ON audit_log (ip, action, created_at);

-- Tasks, messages and reports count towards a quota. The hub adds new tasks and messages itself.
ALTER TABLE network_storage ADD COLUMN row_count INTEGER NOT NULL DEFAULT 0;
CREATE VIEW counted_rows AS SELECT network_id,
    (SELECT count(*) FROM tasks WHERE network_id = live.network_id)
    + (SELECT count(*) FROM inbox WHERE network_id = live.network_id)
    + (SELECT count(*) FROM completions WHERE network_id = live.network_id) AS row_count
FROM live_networks AS live;
INSERT INTO network_storage SELECT network_id, 0, row_count FROM counted_rows WHERE true
ON CONFLICT DO UPDATE SET row_count = excluded.row_count;

DROP TRIGGER blob_added;
CREATE TRIGGER blob_added AFTER INSERT ON blobs BEGIN
    INSERT INTO network_storage VALUES (new.network_id, new.bytes, 0)
    ON CONFLICT DO UPDATE SET bytes = bytes + new.bytes;
END;
CREATE TRIGGER task_uncounted AFTER DELETE ON tasks BEGIN
    UPDATE network_storage SET row_count = row_count - 1 WHERE network_id = old.network_id;
END;
CREATE TRIGGER message_uncounted AFTER DELETE ON inbox BEGIN
    UPDATE network_storage SET row_count = row_count - 1 WHERE network_id = old.network_id;
END;
CREATE TRIGGER completion_uncounted AFTER DELETE ON completions BEGIN
    UPDATE network_storage SET row_count = row_count - 1 WHERE network_id = old.network_id;
END;

-- Totals for statistics and charts. They cover the tasks up to this seq, and readers add the rest.
-- The hub moves it on by thousands at a time, which costs far less than a trigger on each send.
CREATE TABLE task_tally (seq INTEGER NOT NULL) STRICT;
INSERT INTO task_tally VALUES (0);
DELETE FROM task_counts;

-- A period is a time in seconds, shifted right by `shift` bits.
CREATE TABLE task_periods (
    network_id TEXT NOT NULL,
    shift INTEGER NOT NULL,
    period INTEGER NOT NULL,
    sent INTEGER NOT NULL,
    replied INTEGER NOT NULL,
    failed INTEGER NOT NULL,
    cancelled INTEGER NOT NULL,
    expired INTEGER NOT NULL,
    cost_usd REAL NOT NULL,
    first_seq INTEGER, -- no task sent in the period is outside these two
    last_seq INTEGER,
    PRIMARY KEY (network_id, shift, period)
) STRICT, WITHOUT ROWID;

CREATE TABLE task_flows (
    network_id TEXT NOT NULL,
    shift INTEGER NOT NULL,
    period INTEGER NOT NULL,
    from_name TEXT NOT NULL,
    to_name TEXT NOT NULL,
    count INTEGER NOT NULL,
    failed INTEGER NOT NULL,
    PRIMARY KEY (network_id, shift, period, from_name, to_name)
) STRICT, WITHOUT ROWID;

-- Inserting into one of these views adds to the totals, at every shift.
CREATE VIEW count_changes (network_id, status, count) AS SELECT NULL, NULL, NULL WHERE false;
CREATE TRIGGER count_changed INSTEAD OF INSERT ON count_changes
WHEN new.network_id NOT IN deleted_networks BEGIN
    INSERT INTO task_counts VALUES (new.network_id, new.status, new.count)
    ON CONFLICT DO UPDATE SET count = count + new.count;
END;

CREATE VIEW period_changes (network_id, time, sent, status, closed, cost_usd, first_seq, last_seq)
AS SELECT NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL WHERE false;
CREATE TRIGGER period_changed INSTEAD OF INSERT ON period_changes
WHEN new.time NOT NULL AND new.network_id NOT IN deleted_networks BEGIN
    INSERT INTO task_periods SELECT new.network_id, column1, new.time / 1000 >> column1, new.sent,
        new.closed * (new.status IS 'replied'), new.closed * (new.status IS 'failed'),
        new.closed * (new.status IS 'cancelled'), new.closed * (new.status IS 'expired'),
        new.cost_usd, new.first_seq, new.last_seq
    FROM (VALUES (0), (6), (12)) WHERE true
    ON CONFLICT DO UPDATE SET sent = sent + excluded.sent, replied = replied + excluded.replied,
        failed = failed + excluded.failed, cancelled = cancelled + excluded.cancelled,
        expired = expired + excluded.expired, cost_usd = cost_usd + excluded.cost_usd,
        first_seq = coalesce(min(first_seq, excluded.first_seq), first_seq, excluded.first_seq),
        last_seq = coalesce(max(last_seq, excluded.last_seq), last_seq, excluded.last_seq);
END;
CREATE TRIGGER period_emptied AFTER UPDATE ON task_periods
WHEN new.sent + new.replied + new.failed + new.cancelled + new.expired = 0 BEGIN
    DELETE FROM task_periods WHERE (network_id, shift, period) = (new.network_id, new.shift, new.period);
END;

CREATE VIEW flow_changes (network_id, time, from_name, to_name, count, failed)
AS SELECT NULL, NULL, NULL, NULL, NULL, NULL WHERE false;
CREATE TRIGGER flow_changed INSTEAD OF INSERT ON flow_changes
WHEN new.network_id NOT IN deleted_networks BEGIN
    INSERT INTO task_flows SELECT new.network_id, column1, new.time / 1000 >> column1,
        new.from_name, new.to_name, new.count, new.failed
    FROM (VALUES (12), (16), (20)) WHERE true
    ON CONFLICT DO UPDATE SET count = count + new.count, failed = failed + new.failed;
END;
CREATE TRIGGER flow_emptied AFTER UPDATE ON task_flows WHEN new.count = 0 BEGIN
    DELETE FROM task_flows WHERE (network_id, shift, period, from_name, to_name)
        = (new.network_id, new.shift, new.period, new.from_name, new.to_name);
END;

DROP TRIGGER task_added;
DROP TRIGGER task_moved;
DROP TRIGGER task_removed;
CREATE TRIGGER task_touched AFTER UPDATE OF status ON tasks WHEN old.untouched BEGIN
    UPDATE tasks SET untouched = 0 WHERE seq = new.seq;
END;
CREATE TRIGGER task_moved AFTER UPDATE OF status ON tasks WHEN old.seq <= (SELECT seq FROM task_tally) BEGIN
    INSERT INTO count_changes VALUES (old.network_id, old.status, -1), (new.network_id, new.status, 1);
END;
CREATE TRIGGER task_ending_changed AFTER UPDATE OF status, completed_at, cost_usd ON tasks
WHEN coalesce(old.completed_at, new.completed_at) NOT NULL AND old.seq <= (SELECT seq FROM task_tally) BEGIN
    INSERT INTO period_changes VALUES
        (new.network_id, new.completed_at, 0, new.status, 1, coalesce(new.cost_usd, 0), NULL, NULL),
        (old.network_id, old.completed_at, 0, old.status, -1, -coalesce(old.cost_usd, 0), NULL, NULL);
END;
CREATE TRIGGER task_time_changed AFTER UPDATE OF created_at ON tasks WHEN old.seq <= (SELECT seq FROM task_tally) BEGIN
    INSERT INTO period_changes VALUES
        (new.network_id, new.created_at, 1, NULL, 0, 0, new.seq, new.seq),
        (old.network_id, old.created_at, -1, NULL, 0, 0, old.seq, old.seq);
END;
CREATE TRIGGER task_flow_changed AFTER UPDATE OF status, from_name, to_name, created_at ON tasks
WHEN (old.status IN ('failed', 'expired'), old.from_name, old.to_name, old.created_at)
    != (new.status IN ('failed', 'expired'), new.from_name, new.to_name, new.created_at)
AND old.seq <= (SELECT seq FROM task_tally) BEGIN
    INSERT INTO flow_changes VALUES
        (new.network_id, new.created_at, new.from_name, new.to_name, 1, (new.status IN ('failed', 'expired'))),
        (old.network_id, old.created_at, old.from_name, old.to_name, -1, -(old.status IN ('failed', 'expired')));
END;
CREATE TRIGGER task_removed AFTER DELETE ON tasks WHEN old.seq <= (SELECT seq FROM task_tally) BEGIN
    INSERT INTO count_changes VALUES (old.network_id, old.status, -1);
    INSERT INTO period_changes VALUES
        (old.network_id, old.completed_at, 0, old.status, -1, -coalesce(old.cost_usd, 0), NULL, NULL),
        (old.network_id, old.created_at, -1, NULL, 0, 0, old.seq, old.seq);
    INSERT INTO flow_changes VALUES
        (old.network_id, old.created_at, old.from_name, old.to_name, -1, -(old.status IN ('failed', 'expired')));
END;
-- The highest seq is given out again once its task has gone.
CREATE TRIGGER task_seq_freed AFTER DELETE ON tasks BEGIN
    UPDATE task_tally SET seq = coalesce((SELECT max(seq) FROM tasks), 0)
    WHERE seq > coalesce((SELECT max(seq) FROM tasks), 0);
END;
