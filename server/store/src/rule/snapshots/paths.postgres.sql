WITH member AS (SELECT * FROM json_to_recordset(CAST(:members AS json)) AS given (organization_id bigint, id bigint))
-- A role of their own
SELECT source.organization_id AS organization_id, account.id AS user_id, source.id AS row_id,
  source.project_id AS project_id, CAST(NULL AS BIGINT) AS team_id, CAST(NULL AS BIGINT) AS own_team_id,
  role.id AS role_id,
  role.profile_id AS profile_id, role.permission_set_id AS permission_set_id,
  closure.permission_id AS listed_id, closure.implied_id AS permission_id
FROM member
CROSS JOIN LATERAL (SELECT * FROM users AS account WHERE account.id = member.id OFFSET 0) account
CROSS JOIN LATERAL (SELECT * FROM user_role_assignments AS source WHERE source.user_id = account.id
  AND account.active AND (SELECT 1 FROM memberships AS paused
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL
  AND source.organization_id = member.organization_id
  AND COALESCE(source.project_id, 0) IN (0, :project) OFFSET 0) source
CROSS JOIN LATERAL (SELECT id, profile_id, permission_set_id FROM roles AS role WHERE role.organization_id = source.organization_id
  AND role.id = source.role_id
  AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id) OFFSET 0) role
CROSS JOIN LATERAL (SELECT * FROM permission_closure AS closure WHERE closure.implied_id = :permission OFFSET 0) closure
CROSS JOIN LATERAL (SELECT * FROM permission_set_items AS listed WHERE listed.permission_set_id = role.permission_set_id
  AND listed.permission_id = closure.permission_id OFFSET 0) listed
WHERE TRUE
  AND TRUE
UNION ALL
-- A role of their team
SELECT source.organization_id AS organization_id, account.id AS user_id, source.id AS row_id,
  source.project_id AS project_id, source.team_id AS team_id, CAST(NULL AS BIGINT) AS own_team_id,
  role.id AS role_id,
  role.profile_id AS profile_id, role.permission_set_id AS permission_set_id,
  closure.permission_id AS listed_id, closure.implied_id AS permission_id
FROM member
CROSS JOIN LATERAL (SELECT * FROM users AS account WHERE account.id = member.id OFFSET 0) account
CROSS JOIN LATERAL (SELECT DISTINCT descent.organization_id, descent.ancestor_id
  FROM team_members AS team_member
  CROSS JOIN LATERAL (SELECT * FROM team_closure AS descent WHERE descent.organization_id = team_member.organization_id
    AND descent.team_id = team_member.team_id OFFSET 0) descent
  WHERE team_member.user_id = account.id
    AND team_member.organization_id = member.organization_id
) AS descent
CROSS JOIN LATERAL (SELECT * FROM team_role_assignments AS source WHERE source.organization_id = descent.organization_id
  AND source.team_id = descent.ancestor_id
  AND account.active AND (SELECT 1 FROM memberships AS paused
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL
  AND source.organization_id = member.organization_id
  AND COALESCE(source.project_id, 0) IN (0, :project) OFFSET 0) source
CROSS JOIN LATERAL (SELECT id, profile_id, permission_set_id FROM roles AS role WHERE role.organization_id = source.organization_id
  AND role.id = source.role_id
  AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id) OFFSET 0) role
CROSS JOIN LATERAL (SELECT * FROM permission_closure AS closure WHERE closure.implied_id = :permission OFFSET 0) closure
CROSS JOIN LATERAL (SELECT * FROM permission_set_items AS listed WHERE listed.permission_set_id = role.permission_set_id
  AND listed.permission_id = closure.permission_id OFFSET 0) listed
WHERE TRUE
  AND TRUE
UNION ALL
-- A direct grant
SELECT source.organization_id AS organization_id, account.id AS user_id, source.id AS row_id,
  source.project_id AS project_id, CAST(NULL AS BIGINT) AS team_id, CAST(NULL AS BIGINT) AS own_team_id,
  CAST(NULL AS BIGINT) AS role_id,
  CAST(NULL AS BIGINT) AS profile_id, CAST(NULL AS BIGINT) AS permission_set_id,
  closure.permission_id AS listed_id, closure.implied_id AS permission_id
FROM member
CROSS JOIN LATERAL (SELECT * FROM users AS account WHERE account.id = member.id OFFSET 0) account
CROSS JOIN LATERAL (SELECT * FROM permission_closure AS closure WHERE closure.implied_id = :permission OFFSET 0) closure
CROSS JOIN LATERAL (SELECT * FROM direct_grants AS source WHERE source.user_id = account.id
  AND account.active AND (SELECT 1 FROM memberships AS paused
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL
  AND source.organization_id = member.organization_id
  AND COALESCE(source.project_id, 0) IN (0, :project)
  AND source.permission_id = closure.permission_id OFFSET 0) source
WHERE TRUE
  AND TRUE
