-- A thread's name is users' text, and sealed. It is found by a hash with the hub's own secret salt.
CREATE TABLE thread_salt (salt ANY NOT NULL) STRICT;
ALTER TABLE tasks ADD COLUMN thread_key BLOB;
ALTER TABLE tasks ADD COLUMN thread_id ANY;
ALTER TABLE inbox ADD COLUMN thread_key BLOB;
ALTER TABLE inbox ADD COLUMN thread_id ANY;
CREATE INDEX tasks_by_thread ON tasks (network_id, thread_key) WHERE thread_key NOT NULL;
CREATE INDEX tasks_open_in_thread ON tasks (network_id, thread_key, to_name, status)
WHERE thread_key NOT NULL AND completed_at IS NULL;
CREATE INDEX inbox_by_thread ON inbox (network_id, thread_key, created_at) WHERE thread_key NOT NULL;

-- The questions that a task's present recipient has asked, until the task closes. Their texts are
-- in task_events, and the two ids are those of the events.
CREATE TABLE questions (
    network_id TEXT NOT NULL,
    task_id TEXT NOT NULL,
    question_id INTEGER NOT NULL,
    fingerprint BLOB NOT NULL,
    message_id TEXT NOT NULL, -- that tells the sender
    asked_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL,
    ended_at INTEGER,
    answer_id INTEGER,
    sender_knows INTEGER NOT NULL DEFAULT 0, -- a wait of the sender's has returned it
    asker_knows INTEGER NOT NULL DEFAULT 0, -- a wait of the asker's has returned its end
    PRIMARY KEY (network_id, task_id, question_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX questions_open ON questions (network_id, expires_at) WHERE ended_at IS NULL;
