-- A renamed row goes on answering to its former names. Its column has them as they were written, one on each line.
-- The tables find the row by the form in which names are compared.
ALTER TABLE permissions ADD COLUMN former_keys TEXT COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE organizations ADD COLUMN former_slugs TEXT COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE projects ADD COLUMN former_slugs TEXT COLLATE "C" NOT NULL DEFAULT '';

CREATE TABLE former_permission_keys (
    name TEXT COLLATE "C" PRIMARY KEY,
    permission_id BIGINT NOT NULL REFERENCES permissions (id) ON DELETE CASCADE
);
CREATE INDEX former_permission_keys_by_permission ON former_permission_keys (permission_id);

CREATE TABLE former_organization_slugs (
    name TEXT COLLATE "C" PRIMARY KEY,
    organization_id BIGINT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE
);
CREATE INDEX former_organization_slugs_by_organization ON former_organization_slugs (organization_id);

CREATE TABLE former_project_slugs (
    organization_id BIGINT NOT NULL,
    name TEXT COLLATE "C" NOT NULL,
    project_id BIGINT NOT NULL,
    PRIMARY KEY (organization_id, name),
    FOREIGN KEY (organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE
);
CREATE INDEX former_project_slugs_by_project ON former_project_slugs (organization_id, project_id);

DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY ARRAY['former_organization_slugs', 'former_project_slugs'] LOOP
        EXECUTE format('ALTER TABLE %I ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY', name);
        EXECUTE format(
            $policy$CREATE POLICY one_tenant ON %I USING (
                CASE WHEN organization_id <> CAST(NULLIF(current_setting('grantbook.organization', TRUE), '') AS BIGINT)
                    THEN NULL ELSE TRUE END IS NOT NULL
            )$policy$, name);
    END LOOP;
END $$;

ALTER TABLE permissions ADD COLUMN deprecated BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE permissions ADD COLUMN restricted BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX permissions_deprecated ON permissions (id) WHERE deprecated;
CREATE INDEX permissions_restricted ON permissions (id) WHERE restricted;

ALTER TABLE role_templates ADD COLUMN locked BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE role_templates ADD COLUMN is_default BOOLEAN NOT NULL DEFAULT FALSE;
-- The ids of the permissions that its edited roles have been given, one on each line.
ALTER TABLE role_templates ADD COLUMN added_to_edited_roles TEXT COLLATE "C" NOT NULL DEFAULT '';

-- A rename or a split changes all sets that list a permission, and their hashes with them.
DROP TRIGGER permission_sets_immutable ON permission_sets;
CREATE TRIGGER permission_sets_immutable BEFORE UPDATE ON permission_sets
    FOR EACH ROW WHEN (NEW.hash = OLD.hash) EXECUTE FUNCTION grantbook_refuse();

ALTER TABLE api_keys ADD COLUMN read_only BOOLEAN NOT NULL DEFAULT FALSE;

-- The only organization in which a token works, and the member of the vendor's staff who acts as its user.
ALTER TABLE user_tokens ADD COLUMN bound_to BIGINT REFERENCES organizations (id) ON DELETE CASCADE;
ALTER TABLE user_tokens ADD COLUMN impersonator TEXT COLLATE "C";
CREATE INDEX user_tokens_by_organization ON user_tokens (bound_to) WHERE bound_to IS NOT NULL;
CREATE INDEX user_tokens_by_impersonator ON user_tokens (impersonator) WHERE impersonator IS NOT NULL;
ALTER TABLE audit_entries ADD COLUMN impersonator TEXT COLLATE "C";

-- A new built-in permission, which owners hold. The application's own ids start at 9, so 0 is free in every database.
INSERT INTO actions (name, search, created_at)
SELECT 'suspend', 'suspend', CAST(extract(epoch FROM now()) * 1000000 AS BIGINT)
WHERE NOT EXISTS (SELECT 1 FROM actions WHERE name = 'suspend');

INSERT INTO permissions (id, key, resource_id, action_id, description, module, search, created_at, updated_at)
SELECT 0, 'grantbook.members.suspend', 3, id, 'Suspend members, without holding their application permissions', 'grantbook',
    'grantbook.members.suspend suspend members, without holding their application permissions',
    CAST(extract(epoch FROM now()) * 1000000 AS BIGINT), CAST(extract(epoch FROM now()) * 1000000 AS BIGINT)
FROM actions WHERE name = 'suspend';

INSERT INTO implications (permission_id, implied_id, created_at) SELECT 1, id, created_at FROM permissions WHERE id = 0;
INSERT INTO permission_closure (permission_id, implied_id) VALUES (0, 0), (1, 0);
