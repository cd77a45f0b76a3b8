-- The twins of SQLite's triggers.

CREATE FUNCTION count_references(gained bytea[], lost bytea[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    stored bytea;
BEGIN
    FOREACH stored IN ARRAY gained LOOP
        IF blob_of(stored) IS NOT NULL THEN
            UPDATE blobs SET refs = refs + 1 WHERE blob_id = blob_of(stored);
        END IF;
    END LOOP;
    FOREACH stored IN ARRAY lost LOOP
        IF blob_of(stored) IS NOT NULL THEN
            UPDATE blobs SET refs = refs - 1 WHERE blob_id = blob_of(stored);
        END IF;
    END LOOP;
END $$;

-- The hub itself counts the references of a new task, message or event.
CREATE FUNCTION texts_changed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    CASE TG_TABLE_NAME
    WHEN 'tasks' THEN
        PERFORM count_references(ARRAY[new.content, new.context, new.result], ARRAY[old.content, old.context, old.result]);
    WHEN 'inbox' THEN
        PERFORM count_references(ARRAY[new.content, new.context], ARRAY[old.content, old.context]);
    WHEN 'task_events' THEN
        PERFORM count_references(ARRAY[new.text], ARRAY[old.text]);
    WHEN 'completions' THEN
        PERFORM count_references(ARRAY[new.task, new.result, new.artifacts], ARRAY[old.task, old.result, old.artifacts]);
    WHEN 'sessions' THEN
        PERFORM count_references(ARRAY[new.task, new.output], ARRAY[old.task, old.output]);
    END CASE;
    RETURN NULL;
END $$;
CREATE TRIGGER result_changed AFTER UPDATE OF result ON tasks FOR EACH ROW
WHEN (get_byte(new.result, 0) = 2 OR get_byte(old.result, 0) = 2) EXECUTE FUNCTION texts_changed();
CREATE TRIGGER texts_removed AFTER DELETE ON tasks FOR EACH ROW EXECUTE FUNCTION texts_changed();
CREATE TRIGGER texts_removed AFTER DELETE ON inbox FOR EACH ROW EXECUTE FUNCTION texts_changed();
CREATE TRIGGER text_removed AFTER DELETE ON task_events FOR EACH ROW
WHEN (get_byte(old.text, 0) = 2) EXECUTE FUNCTION texts_changed();
CREATE TRIGGER texts_changed AFTER INSERT OR DELETE ON completions FOR EACH ROW EXECUTE FUNCTION texts_changed();
CREATE TRIGGER texts_changed AFTER INSERT OR DELETE OR UPDATE OF task, output ON sessions
FOR EACH ROW EXECUTE FUNCTION texts_changed();

CREATE FUNCTION file_changed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE blobs SET refs = refs + iif(TG_OP = 'INSERT', 1, -1) WHERE blob_id = coalesce(new.blob_id, old.blob_id);
    RETURN NULL;
END $$;
CREATE TRIGGER file_changed AFTER INSERT OR DELETE ON files FOR EACH ROW EXECUTE FUNCTION file_changed();

CREATE FUNCTION attachment_changed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        UPDATE files SET unused_since = NULL WHERE file_id = new.file_id;
    ELSIF NOT EXISTS (SELECT 1 FROM attachments WHERE file_id = old.file_id) THEN
        UPDATE files SET unused_since = 0 WHERE file_id = old.file_id;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER attachment_changed AFTER INSERT OR DELETE ON attachments
FOR EACH ROW EXECUTE FUNCTION attachment_changed();

CREATE FUNCTION blob_changed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO network_storage AS kept VALUES (new.network_id, new.bytes, 0)
        ON CONFLICT (network_id) DO UPDATE SET bytes = kept.bytes + new.bytes;
        RETURN new;
    END IF;
    IF new.refs = 0 AND old.refs != 0 THEN
        new.bytes := 0;
    END IF;
    IF new.bytes != old.bytes THEN
        UPDATE network_storage SET bytes = bytes + new.bytes - old.bytes WHERE network_id = new.network_id;
    END IF;
    RETURN new;
END $$;
CREATE TRIGGER blob_changed BEFORE INSERT OR UPDATE ON blobs FOR EACH ROW EXECUTE FUNCTION blob_changed();

CREATE FUNCTION row_uncounted() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE network_storage SET row_count = row_count - 1 WHERE network_id = old.network_id;
    RETURN NULL;
END $$;
CREATE TRIGGER row_uncounted AFTER DELETE ON tasks FOR EACH ROW EXECUTE FUNCTION row_uncounted();
CREATE TRIGGER row_uncounted AFTER DELETE ON inbox FOR EACH ROW EXECUTE FUNCTION row_uncounted();
CREATE TRIGGER row_uncounted AFTER DELETE ON completions FOR EACH ROW EXECUTE FUNCTION row_uncounted();

-- Inserting into one of these three views adds to the totals.
CREATE VIEW count_changes AS SELECT * FROM task_counts WHERE false;
CREATE VIEW period_changes AS SELECT network_id, period AS time, sent, network_id AS status,
    replied AS closed, cost_usd, first_seq, last_seq FROM task_periods WHERE false;
CREATE VIEW flow_changes AS SELECT network_id, period AS time, from_name, to_name, count, failed
FROM task_flows WHERE false;

CREATE FUNCTION totals_changed() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    width integer;
    remaining bigint;
    place tid;
BEGIN
    IF EXISTS (SELECT 1 FROM deleted_networks WHERE network_id = new.network_id) THEN
        RETURN NULL;
    END IF;
    IF TG_TABLE_NAME = 'count_changes' THEN
        INSERT INTO task_counts AS kept VALUES (new.network_id, new.status, new.count)
        ON CONFLICT (network_id, status) DO UPDATE SET count = kept.count + new.count;
    ELSIF TG_TABLE_NAME = 'flow_changes' THEN
        FOREACH width IN ARRAY ARRAY[12, 16, 20] LOOP
            INSERT INTO task_flows AS kept VALUES (new.network_id, width, new.time / 1000 >> width,
                new.from_name, new.to_name, new.count, new.failed)
            ON CONFLICT (network_id, shift, period, from_name, to_name)
            DO UPDATE SET count = kept.count + new.count, failed = kept.failed + new.failed
            RETURNING kept.count, kept.ctid INTO remaining, place;
            IF remaining = 0 THEN
                DELETE FROM task_flows WHERE ctid = place;
            END IF;
        END LOOP;
    ELSIF new.time IS NOT NULL THEN
        FOREACH width IN ARRAY ARRAY[0, 6, 12] LOOP
            INSERT INTO task_periods AS kept VALUES (new.network_id, width, new.time / 1000 >> width, new.sent,
                iif(new.status = 'replied', new.closed, 0), iif(new.status = 'failed', new.closed, 0),
                iif(new.status = 'cancelled', new.closed, 0), iif(new.status = 'expired', new.closed, 0),
                new.cost_usd, new.first_seq, new.last_seq)
            ON CONFLICT (network_id, shift, period) DO UPDATE SET sent = kept.sent + excluded.sent,
                replied = kept.replied + excluded.replied, failed = kept.failed + excluded.failed,
                cancelled = kept.cancelled + excluded.cancelled, expired = kept.expired + excluded.expired,
                cost_usd = kept.cost_usd + excluded.cost_usd,
                first_seq = least(kept.first_seq, excluded.first_seq),
                last_seq = greatest(kept.last_seq, excluded.last_seq)
            RETURNING kept.sent + kept.replied + kept.failed + kept.cancelled + kept.expired, kept.ctid
            INTO remaining, place;
            IF remaining = 0 THEN
                DELETE FROM task_periods WHERE ctid = place;
            END IF;
        END LOOP;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER changed INSTEAD OF INSERT ON count_changes FOR EACH ROW EXECUTE FUNCTION totals_changed();
CREATE TRIGGER changed INSTEAD OF INSERT ON period_changes FOR EACH ROW EXECUTE FUNCTION totals_changed();
CREATE TRIGGER changed INSTEAD OF INSERT ON flow_changes FOR EACH ROW EXECUTE FUNCTION totals_changed();

CREATE FUNCTION task_changed() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    stays boolean := TG_OP = 'UPDATE';
    had_failed bigint := iif(old.status IN ('failed', 'expired'), 1, 0);
    has_failed bigint := iif(new.status IN ('failed', 'expired'), 1, 0);
BEGIN
    IF stays AND (new.status, new.to_name, new.delivered_at) IS DISTINCT FROM (old.status, old.to_name, old.delivered_at) THEN
        new.untouched := 0;
    END IF;
    IF old.seq > (SELECT seq FROM task_tally) THEN
        RETURN CASE WHEN stays THEN new ELSE old END;
    END IF;
    IF new.status IS DISTINCT FROM old.status THEN
        INSERT INTO count_changes SELECT new.network_id, new.status, 1 WHERE stays;
        INSERT INTO count_changes VALUES (old.network_id, old.status, -1);
    END IF;
    IF coalesce(new.completed_at, old.completed_at) IS NOT NULL THEN
        INSERT INTO period_changes VALUES
            (old.network_id, new.completed_at, 0, new.status, 1, coalesce(new.cost_usd, 0), NULL, NULL),
            (old.network_id, old.completed_at, 0, old.status, -1, -coalesce(old.cost_usd, 0), NULL, NULL);
    END IF;
    IF new.created_at IS DISTINCT FROM old.created_at THEN
        INSERT INTO period_changes VALUES
            (old.network_id, new.created_at, 1, NULL, 0, 0, old.seq, old.seq),
            (old.network_id, old.created_at, -1, NULL, 0, 0, old.seq, old.seq);
    END IF;
    IF (has_failed, new.from_name, new.to_name, new.created_at)
        IS DISTINCT FROM (had_failed, old.from_name, old.to_name, old.created_at) THEN
        INSERT INTO flow_changes SELECT new.network_id, new.created_at, new.from_name, new.to_name, 1, has_failed WHERE stays;
        INSERT INTO flow_changes VALUES (old.network_id, old.created_at, old.from_name, old.to_name, -1, -had_failed);
    END IF;
    RETURN CASE WHEN stays THEN new ELSE old END;
END $$;
CREATE TRIGGER task_changed BEFORE DELETE OR UPDATE OF status, completed_at, cost_usd, from_name, to_name, created_at
ON tasks FOR EACH ROW EXECUTE FUNCTION task_changed();
