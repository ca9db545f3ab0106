-- Times are microseconds since 1970 in UTC. A `*_folded` column holds a name in the form in which it is
-- compared, and `search` the folded text that lists are searched by; the server computes both.

-- The catalog

CREATE TABLE resources (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE actions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE permissions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL UNIQUE,
    resource_id INTEGER NOT NULL REFERENCES resources (id),
    action_id INTEGER NOT NULL REFERENCES actions (id),
    description TEXT,
    module TEXT,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    UNIQUE (resource_id, action_id)
) STRICT;
CREATE INDEX permissions_by_action ON permissions (action_id);

CREATE TABLE implications (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    permission_id INTEGER NOT NULL REFERENCES permissions (id) ON DELETE CASCADE,
    implied_id INTEGER NOT NULL REFERENCES permissions (id) ON DELETE CASCADE,
    created_at INTEGER NOT NULL,
    UNIQUE (permission_id, implied_id),
    CHECK (permission_id <> implied_id)
) STRICT;
CREATE INDEX implications_by_implied ON implications (implied_id, permission_id);

-- Each permission with itself and with all that it implies, at any depth.
CREATE TABLE permission_closure (
    permission_id INTEGER NOT NULL REFERENCES permissions (id) ON DELETE CASCADE,
    implied_id INTEGER NOT NULL REFERENCES permissions (id) ON DELETE CASCADE,
    PRIMARY KEY (permission_id, implied_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX permission_closure_by_implied ON permission_closure (implied_id, permission_id);

-- `hash` is the SHA-256, in hex, of the sorted keys joined with commas.
CREATE TABLE permission_sets (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    hash TEXT NOT NULL UNIQUE,
    size INTEGER NOT NULL,
    created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE permission_set_items (
    permission_set_id INTEGER NOT NULL REFERENCES permission_sets (id) ON DELETE CASCADE,
    permission_id INTEGER NOT NULL REFERENCES permissions (id),
    PRIMARY KEY (permission_set_id, permission_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX permission_set_items_by_permission ON permission_set_items (permission_id, permission_set_id);

CREATE TABLE profiles (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL,
    key_folded TEXT NOT NULL UNIQUE,
    label TEXT NOT NULL,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;

CREATE TABLE profile_permissions (
    profile_id INTEGER NOT NULL REFERENCES profiles (id) ON DELETE CASCADE,
    permission_id INTEGER NOT NULL REFERENCES permissions (id) ON DELETE CASCADE,
    PRIMARY KEY (profile_id, permission_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX profile_permissions_by_permission ON profile_permissions (permission_id);

CREATE TABLE role_templates (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    name_folded TEXT NOT NULL UNIQUE,
    label TEXT NOT NULL,
    permission_set_id INTEGER NOT NULL REFERENCES permission_sets (id),
    profile_id INTEGER REFERENCES profiles (id),
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;
CREATE INDEX role_templates_by_set ON role_templates (permission_set_id);

-- Accounts

CREATE TABLE users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL UNIQUE,
    email TEXT,
    email_folded TEXT,
    name TEXT,
    active INTEGER NOT NULL CHECK (active IN (0, 1)),
    instance_admin INTEGER NOT NULL CHECK (instance_admin IN (0, 1)),
    password_hash TEXT,
    active_profile_id INTEGER REFERENCES profiles (id) ON DELETE SET NULL,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;
CREATE UNIQUE INDEX users_by_email ON users (email_folded) WHERE email_folded IS NOT NULL;
CREATE INDEX users_by_profile ON users (active_profile_id) WHERE active_profile_id IS NOT NULL;

-- Tenants. The organization leads every key, and a row's id counts within its organization (`last_id` is
-- the highest one given out), so a reference can only ever reach a row of the same organization.

CREATE TABLE organizations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    slug TEXT NOT NULL,
    slug_folded TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    last_id INTEGER NOT NULL,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
) STRICT;

CREATE TABLE memberships (
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    user_key TEXT NOT NULL,
    username TEXT,
    username_folded TEXT,
    name TEXT,
    email TEXT,
    email_folded TEXT,
    sort_key TEXT NOT NULL,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, user_id)
) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX memberships_by_username ON memberships (organization_id, username_folded)
    WHERE username_folded IS NOT NULL;
CREATE UNIQUE INDEX memberships_by_email ON memberships (organization_id, email_folded)
    WHERE email_folded IS NOT NULL;
CREATE INDEX memberships_in_order ON memberships (organization_id, sort_key, user_id);
CREATE INDEX memberships_by_user ON memberships (user_id, organization_id);

CREATE TABLE projects (
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    id INTEGER NOT NULL CHECK (id > 0),
    slug TEXT NOT NULL,
    slug_folded TEXT NOT NULL,
    name TEXT NOT NULL,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, slug_folded)
) STRICT, WITHOUT ROWID;

CREATE TABLE teams (
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    id INTEGER NOT NULL,
    slug TEXT NOT NULL,
    slug_folded TEXT NOT NULL,
    name TEXT NOT NULL,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, slug_folded)
) STRICT, WITHOUT ROWID;

CREATE TABLE team_members (
    organization_id INTEGER NOT NULL,
    user_id INTEGER NOT NULL,
    team_id INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, user_id, team_id),
    FOREIGN KEY (organization_id, user_id) REFERENCES memberships (organization_id, user_id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, team_id) REFERENCES teams (organization_id, id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE INDEX team_members_by_team ON team_members (organization_id, team_id, user_id);

-- A profile cannot vanish from under a role: without it, the role would count for everyone who holds it.
CREATE TABLE roles (
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    id INTEGER NOT NULL,
    permission_set_id INTEGER NOT NULL REFERENCES permission_sets (id),
    profile_id INTEGER REFERENCES profiles (id),
    template_id INTEGER REFERENCES role_templates (id),
    follows_template INTEGER NOT NULL CHECK (follows_template IN (0, 1)),
    system INTEGER NOT NULL CHECK (system IN (0, 1)),
    name TEXT NOT NULL,
    name_folded TEXT NOT NULL,
    label TEXT NOT NULL,
    description TEXT,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, id),
    UNIQUE (organization_id, name_folded),
    CHECK (template_id IS NOT NULL OR NOT follows_template)
) STRICT, WITHOUT ROWID;
CREATE INDEX roles_by_set ON roles (permission_set_id, organization_id);
CREATE INDEX roles_by_profile ON roles (profile_id) WHERE profile_id IS NOT NULL;
CREATE INDEX roles_by_template ON roles (template_id) WHERE template_id IS NOT NULL;

-- In the next three tables a NULL project means the whole organization. NULLs are never equal, so the
-- unique indexes read them as 0, which is no project's id.

CREATE TABLE user_role_assignments (
    organization_id INTEGER NOT NULL,
    id INTEGER NOT NULL,
    user_id INTEGER NOT NULL,
    role_id INTEGER NOT NULL,
    project_id INTEGER,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, user_id) REFERENCES memberships (organization_id, user_id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, role_id) REFERENCES roles (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX user_role_assignments_by_user
    ON user_role_assignments (organization_id, user_id, COALESCE(project_id, 0), role_id);
CREATE INDEX user_role_assignments_by_role ON user_role_assignments (organization_id, role_id);
CREATE INDEX user_role_assignments_by_project ON user_role_assignments (organization_id, project_id)
    WHERE project_id IS NOT NULL;

CREATE TABLE team_role_assignments (
    organization_id INTEGER NOT NULL,
    id INTEGER NOT NULL,
    team_id INTEGER NOT NULL,
    role_id INTEGER NOT NULL,
    project_id INTEGER,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, team_id) REFERENCES teams (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, role_id) REFERENCES roles (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX team_role_assignments_by_team
    ON team_role_assignments (organization_id, team_id, COALESCE(project_id, 0), role_id);
CREATE INDEX team_role_assignments_by_role ON team_role_assignments (organization_id, role_id);
CREATE INDEX team_role_assignments_by_project ON team_role_assignments (organization_id, project_id)
    WHERE project_id IS NOT NULL;

CREATE TABLE direct_grants (
    organization_id INTEGER NOT NULL,
    id INTEGER NOT NULL,
    user_id INTEGER NOT NULL,
    permission_id INTEGER NOT NULL REFERENCES permissions (id),
    project_id INTEGER,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, user_id) REFERENCES memberships (organization_id, user_id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX direct_grants_by_user
    ON direct_grants (organization_id, user_id, permission_id, COALESCE(project_id, 0));
CREATE INDEX direct_grants_by_permission ON direct_grants (permission_id, organization_id);
CREATE INDEX direct_grants_by_project ON direct_grants (organization_id, project_id) WHERE project_id IS NOT NULL;

-- Credentials. `secret_hash` is a SHA-256 in hex.

-- A key ends with the owner (`owner_id`) or the bound key (`parent_id`) that it descends from.
CREATE TABLE api_keys (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    organization_id INTEGER REFERENCES organizations (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    admin INTEGER NOT NULL CHECK (admin IN (0, 1)),
    secret_hash TEXT NOT NULL UNIQUE,
    hint TEXT NOT NULL,
    owner_id INTEGER REFERENCES users (id) ON DELETE CASCADE,
    parent_id INTEGER,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    UNIQUE (organization_id, id),
    FOREIGN KEY (organization_id, parent_id) REFERENCES api_keys (organization_id, id),
    CHECK (organization_id IS NOT NULL OR (owner_id IS NULL AND parent_id IS NULL))
) STRICT;
CREATE INDEX api_keys_by_owner ON api_keys (owner_id) WHERE owner_id IS NOT NULL;

CREATE TABLE user_tokens (
    secret_hash TEXT PRIMARY KEY,
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    created_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX user_tokens_by_user ON user_tokens (user_id);
CREATE INDEX user_tokens_by_expiry ON user_tokens (expires_at);

CREATE TABLE sign_in_attempts (
    login_hash TEXT PRIMARY KEY,
    attempts INTEGER NOT NULL,
    created_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX sign_in_attempts_by_age ON sign_in_attempts (created_at);

-- Things that happen once in a database's life, such as making its first key.
CREATE TABLE milestones (
    name TEXT PRIMARY KEY,
    created_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The audit log. It has no foreign keys, so that it outlives what it is about. `organization_id` is 0 for
-- the instance's own stream. `mentions` has a line for each thing that the entry is about.
CREATE TABLE audit_entries (
    organization_id INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    organization_slug TEXT,
    organization_folded TEXT,
    actor_kind TEXT NOT NULL,
    actor TEXT NOT NULL,
    actor_id TEXT,
    action TEXT NOT NULL,
    subject_kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    summary TEXT NOT NULL,
    state_before TEXT,
    state_after TEXT,
    mentions TEXT NOT NULL,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (organization_id, sequence)
) STRICT;
CREATE INDEX audit_entries_by_time ON audit_entries (created_at, organization_id, sequence);

CREATE TRIGGER audit_entries_no_update BEFORE UPDATE ON audit_entries
BEGIN SELECT RAISE(ABORT, 'audit_entries does not allow UPDATE'); END;
CREATE TRIGGER audit_entries_no_delete BEFORE DELETE ON audit_entries
BEGIN SELECT RAISE(ABORT, 'audit_entries does not allow DELETE'); END;
CREATE TRIGGER permission_sets_no_update BEFORE UPDATE ON permission_sets
BEGIN SELECT RAISE(ABORT, 'permission_sets does not allow UPDATE'); END;
CREATE TRIGGER permission_set_items_no_update BEFORE UPDATE ON permission_set_items
BEGIN SELECT RAISE(ABORT, 'permission_set_items does not allow UPDATE'); END;

-- The built-in permissions. The server knows them by these ids.

INSERT INTO resources (id, name, search, created_at)
SELECT column1, column2, column2, unixepoch() * 1000000
FROM (VALUES
    (1, 'grantbook.organization'), (2, 'grantbook.access'), (3, 'grantbook.members'), (4, 'grantbook.teams'),
    (5, 'grantbook.projects'), (6, 'grantbook.roles'), (7, 'grantbook.assignments'), (8, 'grantbook.audit')
) AS built_in;

INSERT INTO actions (id, name, search, created_at)
SELECT column1, column2, column2, unixepoch() * 1000000
FROM (VALUES (1, 'manage'), (2, 'view')) AS built_in;

INSERT INTO permissions (id, key, resource_id, action_id, description, module, search, created_at, updated_at)
SELECT r.id, r.name || '.' || a.name, r.id, a.id, column3, 'grantbook',
    r.name || '.' || a.name || ' ' || lower(column3), r.created_at, r.created_at
FROM (VALUES
    (1, 1, 'Own the organization: every other built-in permission, its name and its API keys'),
    (2, 2, 'See members, teams, projects, roles and who has which access'),
    (3, 1, 'Add, edit and remove members'),
    (4, 1, 'Create, edit and delete teams, and change who is in them'),
    (5, 1, 'Create, edit and delete projects'),
    (6, 1, 'Create, edit and delete roles'),
    (7, 1, 'Assign and revoke roles and direct grants'),
    (8, 2, 'Read the audit log')
) AS built_in
JOIN resources r ON r.id = column1
JOIN actions a ON a.id = column2;

INSERT INTO implications (permission_id, implied_id, created_at)
SELECT 1, id, created_at FROM permissions WHERE id <> 1 ORDER BY id;

INSERT INTO permission_closure (permission_id, implied_id)
SELECT id, id FROM permissions UNION ALL SELECT permission_id, implied_id FROM implications;
