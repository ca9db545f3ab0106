-- A renamed row goes on answering to its former names. Its column has them as they were written, one on each line.
-- The tables find the row by the form in which names are compared.
ALTER TABLE permissions ADD COLUMN former_keys TEXT NOT NULL DEFAULT '';
ALTER TABLE organizations ADD COLUMN former_slugs TEXT NOT NULL DEFAULT '';
ALTER TABLE projects ADD COLUMN former_slugs TEXT NOT NULL DEFAULT '';

CREATE TABLE former_permission_keys (
    name TEXT PRIMARY KEY,
    permission_id INTEGER NOT NULL REFERENCES permissions (id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE INDEX former_permission_keys_by_permission ON former_permission_keys (permission_id);

CREATE TABLE former_organization_slugs (
    name TEXT PRIMARY KEY,
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE INDEX former_organization_slugs_by_organization ON former_organization_slugs (organization_id);

CREATE TABLE former_project_slugs (
    organization_id INTEGER NOT NULL,
    name TEXT NOT NULL,
    project_id INTEGER NOT NULL,
    PRIMARY KEY (organization_id, name),
    FOREIGN KEY (organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE INDEX former_project_slugs_by_project ON former_project_slugs (organization_id, project_id);

ALTER TABLE permissions ADD COLUMN deprecated INTEGER NOT NULL DEFAULT 0 CHECK (deprecated IN (0, 1));
ALTER TABLE permissions ADD COLUMN restricted INTEGER NOT NULL DEFAULT 0 CHECK (restricted IN (0, 1));
CREATE INDEX permissions_deprecated ON permissions (id) WHERE deprecated;
CREATE INDEX permissions_restricted ON permissions (id) WHERE restricted;

ALTER TABLE role_templates ADD COLUMN locked INTEGER NOT NULL DEFAULT 0 CHECK (locked IN (0, 1));
ALTER TABLE role_templates ADD COLUMN is_default INTEGER NOT NULL DEFAULT 0 CHECK (is_default IN (0, 1));
-- The ids of the permissions that its edited roles have been given, one on each line.
ALTER TABLE role_templates ADD COLUMN added_to_edited_roles TEXT NOT NULL DEFAULT '';

-- A rename or a split changes all sets that list a permission, and their hashes with them.
DROP TRIGGER permission_sets_no_update;
CREATE TRIGGER permission_sets_no_update BEFORE UPDATE ON permission_sets WHEN NEW.hash = OLD.hash
BEGIN SELECT RAISE(ABORT, 'permission_sets does not allow UPDATE'); END;

ALTER TABLE api_keys ADD COLUMN read_only INTEGER NOT NULL DEFAULT 0 CHECK (read_only IN (0, 1));

-- The only organization in which a token works, and the member of the vendor's staff who acts as its user.
ALTER TABLE user_tokens ADD COLUMN bound_to INTEGER REFERENCES organizations (id) ON DELETE CASCADE;
ALTER TABLE user_tokens ADD COLUMN impersonator TEXT;
CREATE INDEX user_tokens_by_organization ON user_tokens (bound_to) WHERE bound_to IS NOT NULL;
CREATE INDEX user_tokens_by_impersonator ON user_tokens (impersonator) WHERE impersonator IS NOT NULL;
ALTER TABLE audit_entries ADD COLUMN impersonator TEXT;

-- A new built-in permission, which owners hold. The application's own ids start at 9, so 0 is free in every database.
INSERT INTO actions (name, search, created_at)
SELECT 'suspend', 'suspend', unixepoch() * 1000000
WHERE NOT EXISTS (SELECT 1 FROM actions WHERE name = 'suspend');

INSERT INTO permissions (id, key, resource_id, action_id, description, module, search, created_at, updated_at)
SELECT 0, 'grantbook.members.suspend', 3, id, 'Suspend members, without holding their application permissions', 'grantbook',
    'grantbook.members.suspend suspend members, without holding their application permissions',
    unixepoch() * 1000000, unixepoch() * 1000000
FROM actions WHERE name = 'suspend';

INSERT INTO implications (permission_id, implied_id, created_at) SELECT 1, id, created_at FROM permissions WHERE id = 0;
INSERT INTO permission_closure (permission_id, implied_id) VALUES (0, 0), (1, 0);
