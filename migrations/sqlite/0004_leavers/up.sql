-- The SCIM id under which the directory disabled a suspended member. Where it is NULL, an admin suspended them.
ALTER TABLE memberships ADD COLUMN disabled_scim_id TEXT;
ALTER TABLE memberships ADD COLUMN also_suspended_by_admin INTEGER NOT NULL DEFAULT 0 CHECK (also_suspended_by_admin IN (0, 1));
UPDATE memberships SET disabled_scim_id = COALESCE(directory_id, printf('%x-%x-%x', organization_id, user_id, created_at))
WHERE suspended AND directory_record LIKE '%"active":false%';

-- Any write of the directory's recorded a suspended member as disabled, so the audit log says whose suspension it is.
UPDATE memberships SET also_suspended_by_admin = TRUE
WHERE disabled_scim_id IS NOT NULL AND (organization_id, user_key) NOT IN (
    SELECT entry.organization_id, entry.subject
    FROM (
        SELECT organization_id, MAX(sequence) AS sequence FROM audit_entries
        WHERE subject_kind = 'Member' AND state_after LIKE '%"suspended":true%'
          AND COALESCE(state_before, '') NOT LIKE '%"suspended":true%'
        GROUP BY organization_id, subject
    ) AS latest
    JOIN audit_entries AS entry ON entry.organization_id = latest.organization_id AND entry.sequence = latest.sequence
    JOIN api_keys AS api_key ON api_key.organization_id = entry.organization_id AND api_key.name = entry.actor
    WHERE entry.actor_kind = 'ApiKey' AND api_key.scim
);

-- The directory manages whoever is in one of its teams.
UPDATE memberships SET directory_record = '{"active":true}'
WHERE directory_record IS NULL AND (organization_id, user_id) IN (
    SELECT place.organization_id, place.user_id
    FROM teams AS team JOIN team_members AS place ON place.organization_id = team.organization_id AND place.team_id = team.id
    WHERE team.managed_by_directory
);

-- `unconfirmed` marks a member whose names or sign-in were chosen by someone who is no owner. `inviter_id` is that
-- person, where they invited the member. It is 0 once their membership has ended, and has no foreign key.
ALTER TABLE memberships ADD COLUMN unconfirmed INTEGER NOT NULL DEFAULT 0 CHECK (unconfirmed IN (0, 1));
ALTER TABLE memberships ADD COLUMN inviter_id INTEGER;
CREATE INDEX memberships_by_inviter ON memberships (organization_id, inviter_id, suspended) WHERE inviter_id IS NOT NULL;

-- The people who left, or whom the directory managed when they were removed. Usernames and emails are folded.
CREATE TABLE former_members (
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    user_key TEXT NOT NULL,
    username TEXT,
    email TEXT,
    suspended INTEGER NOT NULL CHECK (suspended IN (0, 1)),
    managed_by_directory INTEGER NOT NULL CHECK (managed_by_directory IN (0, 1)),
    PRIMARY KEY (organization_id, user_key)
) STRICT, WITHOUT ROWID;
CREATE INDEX former_members_by_username ON former_members (organization_id, username) WHERE username IS NOT NULL;
CREATE INDEX former_members_by_email ON former_members (organization_id, email) WHERE email IS NOT NULL;

-- The first owner of a key that has another now. They know its secret, so it ends with either.
ALTER TABLE api_keys ADD COLUMN first_owner_id INTEGER REFERENCES users (id) ON DELETE CASCADE;
CREATE INDEX api_keys_by_first_owner ON api_keys (first_owner_id) WHERE first_owner_id IS NOT NULL;
CREATE INDEX api_keys_by_parent ON api_keys (organization_id, parent_id) WHERE parent_id IS NOT NULL;

-- The SCIM keys that no longer work, so that a provider which still calls with one is noticed.
CREATE TABLE ended_scim_keys (
    secret_hash TEXT PRIMARY KEY,
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    hint TEXT NOT NULL,
    ended_at INTEGER NOT NULL,
    refused_at INTEGER
) STRICT, WITHOUT ROWID;
CREATE INDEX ended_scim_keys_by_organization ON ended_scim_keys (organization_id);

ALTER TABLE organizations ADD COLUMN links_by_external_id INTEGER NOT NULL DEFAULT 0 CHECK (links_by_external_id IN (0, 1));

-- An id that came to its member on a non-owner's word. The directory can disable them by it, and do nothing else.
ALTER TABLE former_ids ADD COLUMN removals_only INTEGER NOT NULL DEFAULT 0 CHECK (removals_only IN (0, 1));

-- The generated accounts that have ever had a token, and so have a person behind them.
CREATE TABLE token_holders (user_id INTEGER PRIMARY KEY REFERENCES users (id) ON DELETE CASCADE) STRICT;
INSERT INTO token_holders
SELECT DISTINCT user_id FROM user_tokens JOIN users ON users.id = user_id WHERE substr(key, 1, 17) = 'grantbook.person.';
