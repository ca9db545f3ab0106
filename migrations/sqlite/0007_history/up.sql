-- History. Each table that the access rule reads gets a table `*_history` with the versions of its rows that have ended.
-- A version holds from `valid_from`, or else from `created_at`, until just before `valid_to`. Triggers fill those tables,
-- so no way of writing escapes them, and adding a row costs nothing. A column that is added to a table must be added to
-- its history too.

-- It has a row only inside a transaction: the time of that change, and whether it may edit the audit log.
CREATE TABLE current_change (time INTEGER NOT NULL, edits_log INTEGER NOT NULL) STRICT;
CREATE VIEW change_time AS
SELECT COALESCE((SELECT time FROM current_change), CAST((julianday('now') - 2440587.5) * 86400000000 AS INTEGER)) AS time;

ALTER TABLE organizations ADD COLUMN valid_from INTEGER;
CREATE TABLE organizations_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM organizations WHERE FALSE;
CREATE INDEX organizations_history_by_end ON organizations_history (id, valid_to, valid_from, created_at);
CREATE TRIGGER organizations_deleted BEFORE DELETE ON organizations BEGIN
    INSERT INTO organizations_history SELECT (SELECT time FROM change_time), * FROM organizations
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER organizations_updating BEFORE UPDATE OF slug, name, former_slugs, links_by_external_id ON organizations BEGIN
    INSERT INTO organizations_history SELECT (SELECT time FROM change_time), * FROM organizations
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER organizations_updated AFTER UPDATE OF slug, name, former_slugs, links_by_external_id ON organizations BEGIN
    UPDATE organizations SET valid_from = (SELECT time FROM change_time) WHERE id = NEW.id;
END;

ALTER TABLE memberships ADD COLUMN valid_from INTEGER;
CREATE TABLE memberships_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM memberships WHERE FALSE;
CREATE INDEX memberships_history_by_end ON memberships_history (organization_id, valid_to, valid_from, created_at);
CREATE TRIGGER memberships_deleted BEFORE DELETE ON memberships BEGIN
    INSERT INTO memberships_history SELECT (SELECT time FROM change_time), * FROM memberships
    WHERE organization_id = OLD.organization_id AND user_id = OLD.user_id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER memberships_updating BEFORE UPDATE OF
    username, name, email, suspended, directory_record, unconfirmed, inviter_id, sponsor_id ON memberships BEGIN
    INSERT INTO memberships_history SELECT (SELECT time FROM change_time), * FROM memberships
    WHERE organization_id = OLD.organization_id AND user_id = OLD.user_id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER memberships_updated AFTER UPDATE OF
    username, name, email, suspended, directory_record, unconfirmed, inviter_id, sponsor_id ON memberships BEGIN
    UPDATE memberships SET valid_from = (SELECT time FROM change_time) WHERE organization_id = NEW.organization_id AND user_id = NEW.user_id;
END;

ALTER TABLE projects ADD COLUMN valid_from INTEGER;
CREATE TABLE projects_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM projects WHERE FALSE;
CREATE INDEX projects_history_by_end ON projects_history (organization_id, valid_to, valid_from, created_at);
CREATE TRIGGER projects_deleted BEFORE DELETE ON projects BEGIN
    INSERT INTO projects_history SELECT (SELECT time FROM change_time), * FROM projects
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER projects_updating BEFORE UPDATE OF slug, name, former_slugs ON projects BEGIN
    INSERT INTO projects_history SELECT (SELECT time FROM change_time), * FROM projects
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER projects_updated AFTER UPDATE OF slug, name, former_slugs ON projects BEGIN
    UPDATE projects SET valid_from = (SELECT time FROM change_time) WHERE organization_id = NEW.organization_id AND id = NEW.id;
END;

ALTER TABLE teams ADD COLUMN valid_from INTEGER;
CREATE TABLE teams_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM teams WHERE FALSE;
CREATE INDEX teams_history_by_end ON teams_history (organization_id, valid_to, valid_from, created_at);
CREATE TRIGGER teams_deleted BEFORE DELETE ON teams BEGIN
    INSERT INTO teams_history SELECT (SELECT time FROM change_time), * FROM teams
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER teams_updating BEFORE UPDATE OF
    slug, name, parent_id, is_default, managed_by_directory, external_id ON teams BEGIN
    INSERT INTO teams_history SELECT (SELECT time FROM change_time), * FROM teams
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER teams_updated AFTER UPDATE OF
    slug, name, parent_id, is_default, managed_by_directory, external_id ON teams BEGIN
    UPDATE teams SET valid_from = (SELECT time FROM change_time) WHERE organization_id = NEW.organization_id AND id = NEW.id;
END;

ALTER TABLE roles ADD COLUMN valid_from INTEGER;
CREATE TABLE roles_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM roles WHERE FALSE;
CREATE INDEX roles_history_by_end ON roles_history (organization_id, valid_to, valid_from, created_at);
CREATE TRIGGER roles_deleted BEFORE DELETE ON roles BEGIN
    INSERT INTO roles_history SELECT (SELECT time FROM change_time), * FROM roles
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER roles_updating BEFORE UPDATE OF
    name, label, description, permission_set_id, profile_id, template_id, follows_template, system ON roles BEGIN
    INSERT INTO roles_history SELECT (SELECT time FROM change_time), * FROM roles
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER roles_updated AFTER UPDATE OF
    name, label, description, permission_set_id, profile_id, template_id, follows_template, system ON roles BEGIN
    UPDATE roles SET valid_from = (SELECT time FROM change_time) WHERE organization_id = NEW.organization_id AND id = NEW.id;
END;

ALTER TABLE team_members ADD COLUMN valid_from INTEGER;
CREATE TABLE team_members_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM team_members WHERE FALSE;
CREATE INDEX team_members_history_by_end ON team_members_history (organization_id, valid_to, valid_from, created_at);
CREATE TRIGGER team_members_deleted BEFORE DELETE ON team_members BEGIN
    INSERT INTO team_members_history SELECT (SELECT time FROM change_time), * FROM team_members
    WHERE organization_id = OLD.organization_id AND user_id = OLD.user_id AND team_id = OLD.team_id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER team_members_updating BEFORE UPDATE OF user_id ON team_members BEGIN
    INSERT INTO team_members_history SELECT (SELECT time FROM change_time), * FROM team_members
    WHERE organization_id = OLD.organization_id AND user_id = OLD.user_id AND team_id = OLD.team_id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER team_members_updated AFTER UPDATE OF user_id ON team_members BEGIN
    UPDATE team_members SET valid_from = (SELECT time FROM change_time) WHERE organization_id = NEW.organization_id AND user_id = NEW.user_id AND team_id = NEW.team_id;
END;

ALTER TABLE user_role_assignments ADD COLUMN valid_from INTEGER;
CREATE TABLE user_role_assignments_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM user_role_assignments WHERE FALSE;
CREATE INDEX user_role_assignments_history_by_end ON user_role_assignments_history (organization_id, valid_to, valid_from, created_at);
CREATE TRIGGER user_role_assignments_deleted BEFORE DELETE ON user_role_assignments BEGIN
    INSERT INTO user_role_assignments_history SELECT (SELECT time FROM change_time), * FROM user_role_assignments
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER user_role_assignments_updating BEFORE UPDATE OF user_id ON user_role_assignments BEGIN
    INSERT INTO user_role_assignments_history SELECT (SELECT time FROM change_time), * FROM user_role_assignments
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER user_role_assignments_updated AFTER UPDATE OF user_id ON user_role_assignments BEGIN
    UPDATE user_role_assignments SET valid_from = (SELECT time FROM change_time) WHERE organization_id = NEW.organization_id AND id = NEW.id;
END;

ALTER TABLE team_role_assignments ADD COLUMN valid_from INTEGER;
CREATE TABLE team_role_assignments_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM team_role_assignments WHERE FALSE;
CREATE INDEX team_role_assignments_history_by_end ON team_role_assignments_history (organization_id, valid_to, valid_from, created_at);
CREATE TRIGGER team_role_assignments_deleted BEFORE DELETE ON team_role_assignments BEGIN
    INSERT INTO team_role_assignments_history SELECT (SELECT time FROM change_time), * FROM team_role_assignments
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER team_role_assignments_updating BEFORE UPDATE OF team_id ON team_role_assignments BEGIN
    INSERT INTO team_role_assignments_history SELECT (SELECT time FROM change_time), * FROM team_role_assignments
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER team_role_assignments_updated AFTER UPDATE OF team_id ON team_role_assignments BEGIN
    UPDATE team_role_assignments SET valid_from = (SELECT time FROM change_time) WHERE organization_id = NEW.organization_id AND id = NEW.id;
END;

ALTER TABLE direct_grants ADD COLUMN valid_from INTEGER;
CREATE TABLE direct_grants_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM direct_grants WHERE FALSE;
CREATE INDEX direct_grants_history_by_end ON direct_grants_history (organization_id, valid_to, valid_from, created_at);
CREATE TRIGGER direct_grants_deleted BEFORE DELETE ON direct_grants BEGIN
    INSERT INTO direct_grants_history SELECT (SELECT time FROM change_time), * FROM direct_grants
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER direct_grants_updating BEFORE UPDATE OF user_id ON direct_grants BEGIN
    INSERT INTO direct_grants_history SELECT (SELECT time FROM change_time), * FROM direct_grants
    WHERE organization_id = OLD.organization_id AND id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER direct_grants_updated AFTER UPDATE OF user_id ON direct_grants BEGIN
    UPDATE direct_grants SET valid_from = (SELECT time FROM change_time) WHERE organization_id = NEW.organization_id AND id = NEW.id;
END;

ALTER TABLE permissions ADD COLUMN valid_from INTEGER;
CREATE TABLE permissions_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM permissions WHERE FALSE;
CREATE INDEX permissions_history_by_end ON permissions_history (valid_to, valid_from, created_at);
CREATE TRIGGER permissions_deleted BEFORE DELETE ON permissions BEGIN
    INSERT INTO permissions_history SELECT (SELECT time FROM change_time), * FROM permissions
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER permissions_updating BEFORE UPDATE OF key, former_keys ON permissions BEGIN
    INSERT INTO permissions_history SELECT (SELECT time FROM change_time), * FROM permissions
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER permissions_updated AFTER UPDATE OF key, former_keys ON permissions BEGIN
    UPDATE permissions SET valid_from = (SELECT time FROM change_time) WHERE id = NEW.id;
END;

ALTER TABLE implications ADD COLUMN valid_from INTEGER;
CREATE TABLE implications_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM implications WHERE FALSE;
CREATE INDEX implications_history_by_end ON implications_history (valid_to, valid_from, created_at);
CREATE TRIGGER implications_deleted BEFORE DELETE ON implications BEGIN
    INSERT INTO implications_history SELECT (SELECT time FROM change_time), * FROM implications
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER implications_updating BEFORE UPDATE OF permission_id, implied_id ON implications BEGIN
    INSERT INTO implications_history SELECT (SELECT time FROM change_time), * FROM implications
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER implications_updated AFTER UPDATE OF permission_id, implied_id ON implications BEGIN
    UPDATE implications SET valid_from = (SELECT time FROM change_time) WHERE id = NEW.id;
END;

ALTER TABLE profiles ADD COLUMN valid_from INTEGER;
CREATE TABLE profiles_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM profiles WHERE FALSE;
CREATE INDEX profiles_history_by_end ON profiles_history (valid_to, valid_from, created_at);
CREATE TRIGGER profiles_deleted BEFORE DELETE ON profiles BEGIN
    INSERT INTO profiles_history SELECT (SELECT time FROM change_time), * FROM profiles
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER profiles_updating BEFORE UPDATE OF key, label ON profiles BEGIN
    INSERT INTO profiles_history SELECT (SELECT time FROM change_time), * FROM profiles
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER profiles_updated AFTER UPDATE OF key, label ON profiles BEGIN
    UPDATE profiles SET valid_from = (SELECT time FROM change_time) WHERE id = NEW.id;
END;

-- Of an account, only what the rule reads is kept.
ALTER TABLE users ADD COLUMN valid_from INTEGER;
CREATE TABLE users_history AS SELECT CAST(0 AS INTEGER) AS valid_to,
    id, key, active, active_profile_id, created_at, valid_from FROM users WHERE FALSE;
CREATE INDEX users_history_by_end ON users_history (id, valid_to, valid_from, created_at);
CREATE TRIGGER users_deleted BEFORE DELETE ON users BEGIN
    INSERT INTO users_history SELECT (SELECT time FROM change_time), id, key, active, active_profile_id, created_at, valid_from FROM users
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER users_updating BEFORE UPDATE OF active, active_profile_id ON users
WHEN NEW.active <> OLD.active OR NEW.active_profile_id IS NOT OLD.active_profile_id BEGIN
    INSERT INTO users_history SELECT (SELECT time FROM change_time), id, key, active, active_profile_id, created_at, valid_from FROM users
    WHERE id = OLD.id AND COALESCE(valid_from, created_at) <> (SELECT time FROM change_time);
END;
CREATE TRIGGER users_updated AFTER UPDATE OF active, active_profile_id ON users
WHEN NEW.active <> OLD.active OR NEW.active_profile_id IS NOT OLD.active_profile_id BEGIN
    UPDATE users SET valid_from = (SELECT time FROM change_time) WHERE id = NEW.id;
END;

-- An erasure finds a person's versions by their key.
CREATE INDEX users_history_by_key ON users_history (key);
CREATE INDEX memberships_history_by_key ON memberships_history (user_key);

-- A set has no versions: it only ever gains a permission in the change that creates that.
CREATE TABLE permission_set_items_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM permission_set_items WHERE FALSE;
CREATE INDEX permission_set_items_history_by_set ON permission_set_items_history (permission_set_id, permission_id);
CREATE TRIGGER permission_sets_deleted BEFORE DELETE ON permission_sets BEGIN
    INSERT INTO permission_set_items_history SELECT (SELECT time FROM change_time), * FROM permission_set_items
    WHERE permission_set_id = OLD.id;
END;

-- An undo gives a member back the SCIM ids that led to them.
CREATE TABLE former_ids_history AS SELECT CAST(0 AS INTEGER) AS valid_to, * FROM former_ids WHERE FALSE;
CREATE INDEX former_ids_history_by_end ON former_ids_history (organization_id, valid_to);
CREATE TRIGGER former_ids_deleted BEFORE DELETE ON former_ids BEGIN
    INSERT INTO former_ids_history VALUES ((SELECT time FROM change_time), OLD.organization_id, OLD.id, OLD.user_id, OLD.removals_only);
END;
CREATE TRIGGER former_ids_updating BEFORE UPDATE ON former_ids BEGIN
    INSERT INTO former_ids_history VALUES ((SELECT time FROM change_time), OLD.organization_id, OLD.id, OLD.user_id, OLD.removals_only);
END;

INSERT INTO milestones (name, created_at) VALUES ('history', CAST((julianday('now') - 2440587.5) * 86400000000 AS INTEGER) + 1000);

-- What all entries of one change share. `actor_name` is the display name of a user who made it.
ALTER TABLE audit_entries ADD COLUMN change_id TEXT;
ALTER TABLE audit_entries ADD COLUMN origin TEXT;
ALTER TABLE audit_entries ADD COLUMN undoes TEXT;
ALTER TABLE audit_entries ADD COLUMN reason TEXT;
ALTER TABLE audit_entries ADD COLUMN request_id TEXT;
ALTER TABLE audit_entries ADD COLUMN actor_name TEXT;

-- A webhook is a place among the events that a server follows. `position` is that of the last one delivered. A server
-- sends only while `lease` is its own and `leased_until` has not passed. `administrator_id` is the instance
-- administrator who answers for its address.
CREATE TABLE webhooks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    url TEXT NOT NULL,
    secret TEXT NOT NULL,
    former_secret TEXT,
    former_secret_expires_at INTEGER,
    enabled INTEGER NOT NULL CHECK (enabled IN (0, 1)),
    administrator_id INTEGER,
    api_key_id INTEGER,
    position INTEGER NOT NULL,
    failures INTEGER NOT NULL,
    last_error TEXT,
    next_attempt_at INTEGER NOT NULL,
    delivered_at INTEGER,
    lease TEXT,
    leased_until INTEGER NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;

-- The audit entries of all streams, in the order of their commits.
CREATE TABLE events (position INTEGER PRIMARY KEY, organization_id INTEGER NOT NULL, sequence INTEGER NOT NULL) STRICT;
INSERT INTO events (organization_id, sequence)
SELECT organization_id, sequence FROM audit_entries ORDER BY created_at, organization_id, sequence;
CREATE TRIGGER audit_entries_appended AFTER INSERT ON audit_entries BEGIN
    INSERT INTO events (organization_id, sequence) VALUES (NEW.organization_id, NEW.sequence);
END;

-- Erasure and retention are the only edits of the log, and say so first.
DROP TRIGGER audit_entries_no_update;
DROP TRIGGER audit_entries_no_delete;
CREATE TRIGGER audit_entries_no_update BEFORE UPDATE ON audit_entries
WHEN NOT EXISTS (SELECT 1 FROM current_change WHERE edits_log)
BEGIN SELECT RAISE(ABORT, 'audit_entries does not allow UPDATE'); END;
CREATE TRIGGER audit_entries_no_delete BEFORE DELETE ON audit_entries
WHEN NOT EXISTS (SELECT 1 FROM current_change WHERE edits_log)
BEGIN SELECT RAISE(ABORT, 'audit_entries does not allow DELETE'); END;
