SELECT parent_organization, parent_id, CAST(sort AS TEXT) AS sort_text, organization_id, id
FROM (
SELECT item.organization_id AS parent_organization, item.organization_id AS parent_id,
  item.sort_key AS sort, item.organization_id AS organization_id, item.user_id AS id
FROM memberships AS item
WHERE item.organization_id = :parent
  AND (SELECT CASE WHEN EXISTS (
  SELECT 1
  FROM (
    -- A role of their own
    SELECT source.organization_id, source.role_id, source.project_id
    FROM user_role_assignments AS source
    WHERE source.user_id = account.id
      AND source.organization_id = :organization
      AND COALESCE(source.project_id, 0) IN (0, :project)
    UNION ALL
    -- A role of their team
    SELECT source.organization_id, source.role_id, source.project_id
    FROM (SELECT DISTINCT descent.organization_id, descent.ancestor_id
      FROM team_members AS team_member
      CROSS JOIN LATERAL (SELECT * FROM team_closure AS descent WHERE descent.organization_id = team_member.organization_id
        AND descent.team_id = team_member.team_id OFFSET 0) descent
      WHERE team_member.user_id = account.id
        AND team_member.organization_id = :organization
    ) AS descent
    CROSS JOIN LATERAL (SELECT * FROM team_role_assignments AS source WHERE source.organization_id = descent.organization_id
      AND source.team_id = descent.ancestor_id
      AND source.organization_id = :organization
      AND COALESCE(source.project_id, 0) IN (0, :project) OFFSET 0) source
    WHERE TRUE
  ) AS source
  CROSS JOIN LATERAL (SELECT id, profile_id, permission_set_id FROM roles AS role WHERE role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id) OFFSET 0) role
  CROSS JOIN LATERAL (SELECT * FROM permission_closure AS closure WHERE closure.implied_id = :permission OFFSET 0) closure
  CROSS JOIN LATERAL (SELECT * FROM permission_set_items AS listed WHERE listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id OFFSET 0) listed
  WHERE TRUE
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN LATERAL (SELECT * FROM direct_grants AS source WHERE source.user_id = account.id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) IN (0, :project)
    AND source.permission_id = closure.permission_id OFFSET 0) source
  WHERE closure.implied_id = :permission
) THEN account.active AND (SELECT 1 FROM memberships AS paused
    WHERE paused.organization_id = :organization AND paused.user_id = account.id AND paused.suspended) IS NULL ELSE FALSE END FROM users AS account WHERE account.id = item.user_id)
) AS list
WHERE TRUE
ORDER BY sort, organization_id, id
LIMIT :limit + 0
