WITH member AS (SELECT value ->> 'organization_id' AS organization_id, value ->> 'id' AS id FROM json_each(:members) AS given)
-- A role of their own
SELECT source.organization_id AS organization_id, account.id AS user_id, source.id AS row_id,
  source.project_id AS project_id, CAST(NULL AS BIGINT) AS team_id, CAST(NULL AS BIGINT) AS own_team_id,
  role.id AS role_id,
  role.profile_id AS profile_id, role.permission_set_id AS permission_set_id,
  closure.permission_id AS listed_id, closure.implied_id AS permission_id
FROM member
CROSS JOIN users AS account ON account.id = member.id
CROSS JOIN user_role_assignments AS source INDEXED BY user_role_assignments_by_user ON source.user_id = account.id
  AND account.active AND (SELECT 1 FROM memberships AS paused INDEXED BY memberships_suspended
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL
  AND source.organization_id = member.organization_id
  AND COALESCE(source.project_id, 0) IN (0, :project)
CROSS JOIN roles AS role ON role.organization_id = source.organization_id
  AND role.id = source.role_id
  AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
  AND listed.permission_id = closure.permission_id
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
CROSS JOIN users AS account ON account.id = member.id
CROSS JOIN team_role_assignments AS source INDEXED BY team_role_assignments_by_team ON account.active AND (SELECT 1 FROM memberships AS paused INDEXED BY memberships_suspended
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL
  AND source.organization_id = member.organization_id
  AND COALESCE(source.project_id, 0) IN (0, :project)
  AND source.team_id IN (SELECT descent.ancestor_id
  FROM team_members AS team_member
  CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
    AND descent.team_id = team_member.team_id
  WHERE team_member.user_id = account.id
    AND team_member.organization_id = member.organization_id
)
CROSS JOIN roles AS role ON role.organization_id = source.organization_id
  AND role.id = source.role_id
  AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
  AND listed.permission_id = closure.permission_id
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
CROSS JOIN users AS account ON account.id = member.id
CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
  AND account.active AND (SELECT 1 FROM memberships AS paused INDEXED BY memberships_suspended
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL
  AND source.organization_id = member.organization_id
  AND COALESCE(source.project_id, 0) IN (0, :project)
  AND source.permission_id = closure.permission_id
WHERE TRUE
  AND TRUE
