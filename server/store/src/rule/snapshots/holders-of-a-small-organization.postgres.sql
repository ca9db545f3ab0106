SELECT parent_organization, parent_id, CAST(sort AS TEXT) AS sort_text, organization_id, id
FROM (
SELECT item.organization_id AS parent_organization, item.organization_id AS parent_id,
  item.sort_key AS sort, item.organization_id AS organization_id, item.user_id AS id
FROM memberships AS item
WHERE item.organization_id = :parent
  AND item.user_id = ANY(ARRAY(SELECT DISTINCT * FROM (
WITH conferring AS (
  SELECT DISTINCT role.organization_id, role.id, role.profile_id
  FROM roles AS role
  CROSS JOIN LATERAL (SELECT * FROM permission_closure AS closure WHERE closure.implied_id = :permission OFFSET 0) closure
  CROSS JOIN LATERAL (SELECT * FROM permission_set_items AS listed WHERE listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id OFFSET 0) listed
  WHERE role.organization_id = :organization
)
-- A role of their own
SELECT account.id
FROM conferring AS role
CROSS JOIN LATERAL (SELECT * FROM user_role_assignments AS source WHERE source.organization_id = :organization
  AND COALESCE(source.project_id, 0) IN (0, :project)
  AND role.organization_id = source.organization_id
  AND role.id = source.role_id OFFSET 0) source
CROSS JOIN LATERAL (SELECT * FROM users AS account WHERE source.user_id = account.id
  AND account.active AND (SELECT 1 FROM memberships AS paused
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL
  AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id) OFFSET 0) account
WHERE TRUE
UNION ALL
-- A role of their team
SELECT account.id
FROM conferring AS role
CROSS JOIN LATERAL (SELECT * FROM team_role_assignments AS source WHERE source.organization_id = :organization
  AND COALESCE(source.project_id, 0) IN (0, :project)
  AND role.organization_id = source.organization_id
  AND role.id = source.role_id OFFSET 0) source
CROSS JOIN LATERAL (SELECT * FROM team_closure AS descent WHERE source.organization_id = descent.organization_id
  AND source.team_id = descent.ancestor_id OFFSET 0) descent
CROSS JOIN LATERAL (SELECT * FROM team_members AS team_member WHERE descent.organization_id = team_member.organization_id
  AND descent.team_id = team_member.team_id
  AND team_member.organization_id = :organization OFFSET 0) team_member
CROSS JOIN LATERAL (SELECT * FROM users AS account WHERE team_member.user_id = account.id
  AND account.active AND (SELECT 1 FROM memberships AS paused
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL
  AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id) OFFSET 0) account
WHERE TRUE
UNION ALL
-- A direct grant
SELECT account.id
FROM permission_closure AS closure
CROSS JOIN LATERAL (SELECT * FROM direct_grants AS source WHERE source.organization_id = :organization
  AND COALESCE(source.project_id, 0) IN (0, :project)
  AND source.permission_id = closure.permission_id OFFSET 0) source
CROSS JOIN LATERAL (SELECT * FROM users AS account WHERE source.user_id = account.id
  AND account.active AND (SELECT 1 FROM memberships AS paused
    WHERE paused.organization_id = source.organization_id AND paused.user_id = account.id AND paused.suspended) IS NULL OFFSET 0) account
WHERE closure.implied_id = :permission
) AS found))
) AS list
WHERE TRUE
ORDER BY sort, organization_id, id
LIMIT :limit + 0
