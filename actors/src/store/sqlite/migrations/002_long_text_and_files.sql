-- A blob is a long text or a file's bytes. A text column that holds an INTEGER names one, so a
-- text is stored once however many rows show it, and those rows stay small.
CREATE TABLE blobs (
    blob_id INTEGER PRIMARY KEY AUTOINCREMENT, -- never reused, since a download outlasts its snapshot
    network_id TEXT NOT NULL,
    refs INTEGER NOT NULL DEFAULT 0, -- at 0 the sweeper deletes it, in steps
    bytes INTEGER NOT NULL,
    characters INTEGER NOT NULL, -- this and the next are 0 for a file
    json_bytes INTEGER NOT NULL
) STRICT;
CREATE INDEX blobs_unreferenced ON blobs (blob_id) WHERE refs = 0;

CREATE TABLE blob_chunks (
    blob_id INTEGER NOT NULL,
    start INTEGER NOT NULL, -- in characters for a text, in bytes for a file
    data BLOB NOT NULL,
    UNIQUE (blob_id, start)
) STRICT;

CREATE TABLE files (
    seq INTEGER PRIMARY KEY,
    file_id TEXT NOT NULL UNIQUE,
    network_id TEXT NOT NULL,
    blob_id INTEGER NOT NULL,
    user_id TEXT,
    size INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    unused_since INTEGER, -- NULL while a text carries it, and 0 when the last such text has gone
    name ANY NOT NULL,
    sha256 ANY -- NULL until the upload is complete
) STRICT;
CREATE INDEX files_by_network ON files (network_id);
CREATE INDEX files_unused ON files (unused_since) WHERE unused_since IS NOT NULL;

-- Files hang on the text that they came with, and so go wherever it is shown.
CREATE TABLE attachments (
    blob_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    file_id TEXT NOT NULL,
    PRIMARY KEY (blob_id, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX attachments_by_file ON attachments (file_id);

CREATE TRIGGER file_attached AFTER INSERT ON attachments BEGIN
    UPDATE files SET unused_since = NULL WHERE file_id = new.file_id;
END;
CREATE TRIGGER file_detached AFTER DELETE ON attachments BEGIN
    UPDATE files SET unused_since = 0 WHERE file_id = old.file_id
    AND NOT EXISTS (SELECT 1 FROM attachments WHERE file_id = old.file_id);
END;

-- The characters of the answer whose start an event quotes.
ALTER TABLE task_events ADD COLUMN detail_length INTEGER;

CREATE TABLE network_storage (
    network_id TEXT PRIMARY KEY REFERENCES networks ON DELETE CASCADE,
    bytes INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TRIGGER blob_added AFTER INSERT ON blobs BEGIN
    INSERT INTO network_storage VALUES (new.network_id, new.bytes)
    ON CONFLICT DO UPDATE SET bytes = bytes + new.bytes;
END;
CREATE TRIGGER blob_resized AFTER UPDATE OF bytes ON blobs BEGIN
    UPDATE network_storage SET bytes = bytes + new.bytes - old.bytes WHERE network_id = new.network_id;
END;
-- A quota is free again at once, while the chunks go in steps.
CREATE TRIGGER blob_released AFTER UPDATE OF refs ON blobs WHEN new.refs = 0 BEGIN
    UPDATE blobs SET bytes = 0 WHERE blob_id = new.blob_id;
END;

-- Inserting into this view counts a reference up or down, if the value is one.
CREATE VIEW blob_refs (value, change) AS SELECT NULL, NULL WHERE false;
CREATE TRIGGER blob_ref_counted INSTEAD OF INSERT ON blob_refs WHEN typeof(new.value) = 'integer' BEGIN
    UPDATE blobs SET refs = refs + new.change WHERE blob_id = new.value;
END;

-- The hub itself counts the references of a new task or message.
CREATE TRIGGER task_texts_changed AFTER UPDATE OF content, context ON tasks BEGIN
    INSERT INTO blob_refs VALUES (new.content, 1), (new.context, 1), (old.content, -1), (old.context, -1);
END;
CREATE TRIGGER task_result_changed AFTER UPDATE OF result ON tasks
WHEN typeof(new.result) = 'integer' OR typeof(old.result) = 'integer' BEGIN
    INSERT INTO blob_refs VALUES (new.result, 1), (old.result, -1);
END;
CREATE TRIGGER task_texts_removed AFTER DELETE ON tasks BEGIN
    INSERT INTO blob_refs VALUES (old.content, -1), (old.context, -1), (old.result, -1);
END;

CREATE TRIGGER message_texts_changed AFTER UPDATE OF content, context ON inbox BEGIN
    INSERT INTO blob_refs VALUES (new.content, 1), (new.context, 1), (old.content, -1), (old.context, -1);
END;
CREATE TRIGGER message_texts_removed AFTER DELETE ON inbox BEGIN
    INSERT INTO blob_refs VALUES (old.content, -1), (old.context, -1);
END;

CREATE TRIGGER completion_texts_added AFTER INSERT ON completions BEGIN
    INSERT INTO blob_refs VALUES (new.task, 1), (new.result, 1), (new.artifacts, 1);
END;
CREATE TRIGGER completion_texts_changed AFTER UPDATE OF task, result, artifacts ON completions BEGIN
    INSERT INTO blob_refs VALUES (new.task, 1), (new.result, 1), (new.artifacts, 1),
        (old.task, -1), (old.result, -1), (old.artifacts, -1);
END;
CREATE TRIGGER completion_texts_removed AFTER DELETE ON completions BEGIN
    INSERT INTO blob_refs VALUES (old.task, -1), (old.result, -1), (old.artifacts, -1);
END;

CREATE TRIGGER session_texts_added AFTER INSERT ON sessions BEGIN
    INSERT INTO blob_refs VALUES (new.task, 1), (new.output, 1);
END;
CREATE TRIGGER session_texts_changed AFTER UPDATE OF task, output ON sessions BEGIN
    INSERT INTO blob_refs VALUES (new.task, 1), (new.output, 1), (old.task, -1), (old.output, -1);
END;
CREATE TRIGGER session_texts_removed AFTER DELETE ON sessions BEGIN
    INSERT INTO blob_refs VALUES (old.task, -1), (old.output, -1);
END;

CREATE TRIGGER file_added AFTER INSERT ON files BEGIN
    INSERT INTO blob_refs VALUES (new.blob_id, 1);
END;
CREATE TRIGGER file_removed AFTER DELETE ON files BEGIN
    INSERT INTO blob_refs VALUES (old.blob_id, -1);
END;

-- Moving format 1's long texts into blobs needs the encryption key, so the hub does it on opening.
INSERT INTO meta SELECT 'long_texts_in_rows', 1 WHERE EXISTS (SELECT 1 FROM networks);
