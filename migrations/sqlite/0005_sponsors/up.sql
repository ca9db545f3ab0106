-- None of these columns has a foreign key, since each matters most once its user is gone.

-- The owner or instance administrator on whose word alone an invited member is here.
ALTER TABLE memberships ADD COLUMN sponsor_id INTEGER;

-- The instance administrator who knows the secret of a key or a token. For a key, it is 0 once they are none.
ALTER TABLE api_keys ADD COLUMN administrator_id INTEGER;
ALTER TABLE user_tokens ADD COLUMN administrator_id INTEGER;

-- It answers whether a team has a role, on however many projects the team has others.
DROP INDEX team_role_assignments_by_role;
CREATE INDEX team_role_assignments_by_role ON team_role_assignments (organization_id, role_id, team_id);
