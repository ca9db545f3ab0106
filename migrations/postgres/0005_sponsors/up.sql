-- None of these columns has a foreign key, since each matters most once its user is gone.

-- The owner or instance administrator on whose word alone an invited member is here.
ALTER TABLE memberships ADD COLUMN sponsor_id BIGINT;

-- The instance administrator who knows the secret of a key or a token. For a key, it is 0 once they are none.
ALTER TABLE api_keys ADD COLUMN administrator_id BIGINT;
ALTER TABLE user_tokens ADD COLUMN administrator_id BIGINT;

-- The rule looks these tables up by holder. Where one holder has most rows, ANALYZE would find that index useless, and each
-- look-up for any other holder would read all of them.
ALTER TABLE team_role_assignments ALTER COLUMN team_id SET (n_distinct = -0.5);
ALTER TABLE user_role_assignments ALTER COLUMN user_id SET (n_distinct = -0.5);
ALTER TABLE direct_grants ALTER COLUMN user_id SET (n_distinct = -0.5);
ALTER TABLE team_members ALTER COLUMN user_id SET (n_distinct = -0.5);

-- It answers whether a team has a role, on however many projects the team has others.
DROP INDEX team_role_assignments_by_role;
CREATE INDEX team_role_assignments_by_role ON team_role_assignments (organization_id, role_id, team_id);

-- The settings above count from the next analysis. That of an empty database would mislead the first import.
DO $$ BEGIN
    IF EXISTS (SELECT FROM organizations) THEN
        ANALYZE team_role_assignments, user_role_assignments, direct_grants, team_members;
    END IF;
END $$;
