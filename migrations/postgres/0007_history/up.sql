-- History. Each table that the access rule reads gets a table `*_history` with the versions of its rows that have ended.
-- A version holds from `valid_from`, or else from `created_at`, until just before `valid_to`. Triggers fill those tables,
-- so no way of writing escapes them, and adding a row costs nothing. A column that is added to a table must be added to
-- its history too.

-- The time of the change that this transaction makes.
CREATE FUNCTION grantbook_change_time() RETURNS BIGINT LANGUAGE sql STABLE AS $$
SELECT COALESCE(CAST(NULLIF(current_setting('grantbook.change_time', TRUE), '') AS BIGINT),
    CAST(extract(epoch FROM now()) * 1000000 AS BIGINT))
$$;

-- Each table, the start of its history's index, and the columns whose update begins a version.
DO $do$
DECLARE
    name text;
    prefix text;
    watched text;
BEGIN
    FOR name, prefix, watched IN VALUES
        ('organizations', 'id, ', 'slug, name, former_slugs, links_by_external_id'),
        ('memberships', 'organization_id, ', 'username, name, email, suspended, directory_record, unconfirmed, inviter_id, sponsor_id'),
        ('projects', 'organization_id, ', 'slug, name, former_slugs'),
        ('teams', 'organization_id, ', 'slug, name, parent_id, is_default, managed_by_directory, external_id'),
        ('roles', 'organization_id, ', 'name, label, description, permission_set_id, profile_id, template_id, follows_template, system'),
        ('team_members', 'organization_id, ', 'user_id'),
        ('user_role_assignments', 'organization_id, ', 'user_id'),
        ('team_role_assignments', 'organization_id, ', 'team_id'),
        ('direct_grants', 'organization_id, ', 'user_id'),
        ('permissions', '', 'key, former_keys'),
        ('implications', '', 'permission_id, implied_id'),
        ('profiles', '', 'key, label')
    LOOP
        EXECUTE format($sql$
            ALTER TABLE %1$s ADD COLUMN valid_from BIGINT;
            CREATE TABLE %1$s_history (valid_to BIGINT NOT NULL, LIKE %1$s);
            CREATE INDEX %1$s_history_by_end ON %1$s_history (%2$s valid_to, valid_from, created_at);
            CREATE FUNCTION grantbook_keep_%1$s() RETURNS trigger LANGUAGE plpgsql AS $$
            BEGIN
                IF TG_OP = 'DELETE' THEN
                    INSERT INTO %1$s_history SELECT grantbook_change_time(), * FROM deleted
                    WHERE COALESCE(valid_from, created_at) <> grantbook_change_time();
                ELSIF COALESCE(OLD.valid_from, OLD.created_at) <> grantbook_change_time() THEN
                    INSERT INTO %1$s_history SELECT grantbook_change_time(), OLD.*;
                    NEW.valid_from := grantbook_change_time();
                END IF;
                RETURN NEW;
            END $$;
            CREATE TRIGGER %1$s_deleted AFTER DELETE ON %1$s REFERENCING OLD TABLE AS deleted
                EXECUTE FUNCTION grantbook_keep_%1$s();
            CREATE TRIGGER %1$s_updating BEFORE UPDATE OF %3$s ON %1$s
                FOR EACH ROW EXECUTE FUNCTION grantbook_keep_%1$s();
        $sql$, name, prefix, watched);
    END LOOP;
END $do$;

-- Of an account, only what the rule reads is kept.
ALTER TABLE users ADD COLUMN valid_from BIGINT;
CREATE TABLE users_history AS
SELECT CAST(0 AS BIGINT) AS valid_to, id, key, active, active_profile_id, created_at, valid_from FROM users WITH NO DATA;
CREATE INDEX users_history_by_end ON users_history (id, valid_to, valid_from, created_at);
CREATE FUNCTION grantbook_keep_users() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF COALESCE(OLD.valid_from, OLD.created_at) <> grantbook_change_time() THEN
        INSERT INTO users_history
        VALUES (grantbook_change_time(), OLD.id, OLD.key, OLD.active, OLD.active_profile_id, OLD.created_at, OLD.valid_from);
    END IF;
    IF TG_OP = 'UPDATE' THEN
        NEW.valid_from := grantbook_change_time();
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER users_deleted AFTER DELETE ON users FOR EACH ROW EXECUTE FUNCTION grantbook_keep_users();
CREATE TRIGGER users_updating BEFORE UPDATE OF active, active_profile_id ON users FOR EACH ROW
    WHEN (NEW.active <> OLD.active OR NEW.active_profile_id IS DISTINCT FROM OLD.active_profile_id)
    EXECUTE FUNCTION grantbook_keep_users();

-- An erasure finds a person's versions by their key.
CREATE INDEX users_history_by_key ON users_history (key);
CREATE INDEX memberships_history_by_key ON memberships_history (user_key);

-- A set has no versions: it only ever gains a permission in the change that creates that. A hash with a space is that of
-- a set which no other transaction has seen.
CREATE TABLE permission_set_items_history (valid_to BIGINT NOT NULL, LIKE permission_set_items);
CREATE INDEX permission_set_items_history_by_set ON permission_set_items_history (permission_set_id, permission_id);
CREATE FUNCTION grantbook_keep_permission_sets() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO permission_set_items_history SELECT grantbook_change_time(), * FROM permission_set_items
    WHERE permission_set_id = OLD.id;
    RETURN OLD;
END $$;
CREATE TRIGGER permission_sets_deleted BEFORE DELETE ON permission_sets FOR EACH ROW WHEN (strpos(OLD.hash, ' ') = 0)
    EXECUTE FUNCTION grantbook_keep_permission_sets();

-- An undo gives a member back the SCIM ids that led to them.
CREATE TABLE former_ids_history (valid_to BIGINT NOT NULL, LIKE former_ids);
CREATE INDEX former_ids_history_by_end ON former_ids_history (organization_id, valid_to);
CREATE FUNCTION grantbook_keep_former_ids() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO former_ids_history SELECT grantbook_change_time(), OLD.*;
    RETURN NULL;
END $$;
CREATE TRIGGER former_ids_ended AFTER UPDATE OR DELETE ON former_ids FOR EACH ROW EXECUTE FUNCTION grantbook_keep_former_ids();

INSERT INTO milestones (name, created_at) VALUES ('history', grantbook_change_time());

-- What all entries of one change share. `actor_name` is the display name of a user who made it.
ALTER TABLE audit_entries ADD COLUMN change_id TEXT COLLATE "C";
ALTER TABLE audit_entries ADD COLUMN origin TEXT COLLATE "C";
ALTER TABLE audit_entries ADD COLUMN undoes TEXT COLLATE "C";
ALTER TABLE audit_entries ADD COLUMN reason TEXT COLLATE "C";
ALTER TABLE audit_entries ADD COLUMN request_id TEXT COLLATE "C";
ALTER TABLE audit_entries ADD COLUMN actor_name TEXT COLLATE "C";

-- A webhook is a place among the events that a server follows. `position` is that of the last one delivered. A server
-- sends only while `lease` is its own and `leased_until` has not passed. `administrator_id` is the instance
-- administrator who answers for its address.
CREATE TABLE webhooks (
    id BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY,
    url TEXT COLLATE "C" NOT NULL,
    secret TEXT COLLATE "C" NOT NULL,
    former_secret TEXT COLLATE "C",
    former_secret_expires_at BIGINT,
    enabled BOOLEAN NOT NULL,
    administrator_id BIGINT,
    api_key_id BIGINT,
    position BIGINT NOT NULL,
    failures BIGINT NOT NULL,
    last_error TEXT COLLATE "C",
    next_attempt_at BIGINT NOT NULL,
    delivered_at BIGINT,
    lease TEXT COLLATE "C",
    leased_until BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);

-- The audit entries of all streams, in one order. A transaction cannot know when it will commit, so its entries wait in
-- `pending_events`, and get their positions once they are committed.
CREATE TABLE events (position BIGINT PRIMARY KEY, organization_id BIGINT NOT NULL, sequence BIGINT NOT NULL);
INSERT INTO events
SELECT ROW_NUMBER() OVER (ORDER BY created_at, organization_id, sequence), organization_id, sequence FROM audit_entries;
CREATE TABLE pending_events (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    organization_id BIGINT NOT NULL,
    sequence BIGINT NOT NULL
);
CREATE FUNCTION grantbook_queue_events() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO pending_events (organization_id, sequence) SELECT organization_id, sequence FROM appended ORDER BY sequence;
    RETURN NULL;
END $$;
CREATE TRIGGER audit_entries_appended AFTER INSERT ON audit_entries REFERENCING NEW TABLE AS appended
    EXECUTE FUNCTION grantbook_queue_events();

-- Erasure and retention are the only edits of the log, and say so first.
DROP TRIGGER audit_entries_append_only ON audit_entries;
CREATE TRIGGER audit_entries_append_only BEFORE UPDATE OR DELETE ON audit_entries
    WHEN (current_setting('grantbook.edits_log', TRUE) IS DISTINCT FROM 'on') EXECUTE FUNCTION grantbook_refuse();
CREATE TRIGGER audit_entries_never_truncated BEFORE TRUNCATE ON audit_entries EXECUTE FUNCTION grantbook_refuse();

-- The same row-level security as on the other tenant tables.
DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY ARRAY[
        'organizations_history', 'memberships_history', 'projects_history', 'teams_history', 'roles_history',
        'team_members_history', 'user_role_assignments_history', 'team_role_assignments_history', 'direct_grants_history',
        'former_ids_history', 'events', 'pending_events'
    ] LOOP
        EXECUTE format('ALTER TABLE %I ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY', name);
        EXECUTE format(
            $policy$CREATE POLICY one_tenant ON %I USING (
                CASE WHEN %I <> CAST(NULLIF(current_setting('grantbook.organization', TRUE), '') AS BIGINT)
                    THEN NULL ELSE TRUE END IS NOT NULL
            )$policy$, name, CASE name WHEN 'organizations_history' THEN 'id' ELSE 'organization_id' END);
    END LOOP;
END $$;
