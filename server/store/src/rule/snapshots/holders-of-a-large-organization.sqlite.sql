SELECT parent_organization, parent_id, CAST(sort AS TEXT) AS sort_text, organization_id, id
FROM (
SELECT item.organization_id AS parent_organization, item.organization_id AS parent_id,
  item.sort_key AS sort, item.organization_id AS organization_id, item.user_id AS id
FROM memberships AS item
WHERE item.organization_id = :parent
  AND (SELECT CASE WHEN CASE WHEN (SELECT 1 FROM team_members WHERE organization_id = :organization AND user_id = account.id
  LIMIT 1 OFFSET 32) IS NULL
THEN EXISTS (
  -- A role of their own
  SELECT 1
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = 0
  UNION ALL
  -- A role of their team
  SELECT 1
  FROM team_members AS team_member
  CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
    AND descent.team_id = team_member.team_id
  CROSS JOIN team_role_assignments AS source INDEXED BY team_role_assignments_by_team ON source.organization_id = descent.organization_id
    AND source.team_id = descent.ancestor_id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = 0
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE team_member.user_id = account.id
    AND team_member.organization_id = :organization
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = 0
    AND source.permission_id = closure.permission_id
  WHERE closure.implied_id = :permission
  UNION ALL
  -- A role of their own
  SELECT 1
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = :organization
    AND :project IS NOT NULL
    AND COALESCE(source.project_id, 0) = +:project
  UNION ALL
  -- A role of their team
  SELECT 1
  FROM team_members AS team_member
  CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
    AND descent.team_id = team_member.team_id
  CROSS JOIN team_role_assignments AS source INDEXED BY team_role_assignments_by_team ON source.organization_id = descent.organization_id
    AND source.team_id = descent.ancestor_id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = +:project
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE team_member.user_id = account.id
    AND team_member.organization_id = :organization
    AND :project IS NOT NULL
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = +:project
    AND source.permission_id = closure.permission_id
  WHERE :project IS NOT NULL
    AND closure.implied_id = :permission
)
ELSE EXISTS (
  -- A role of their own
  SELECT 1
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = 0
  UNION ALL
  -- A role of their team
  SELECT 1
  FROM team_role_assignments AS source INDEXED BY team_role_assignments_by_team
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = 0
    AND source.team_id IN (SELECT descent.ancestor_id
    FROM team_members AS team_member
    CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
      AND descent.team_id = team_member.team_id
    WHERE team_member.user_id = account.id
      AND team_member.organization_id = :organization
  )
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = 0
    AND source.permission_id = closure.permission_id
  WHERE closure.implied_id = :permission
  UNION ALL
  -- A role of their own
  SELECT 1
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = :organization
    AND :project IS NOT NULL
    AND COALESCE(source.project_id, 0) = +:project
  UNION ALL
  -- A role of their team
  SELECT 1
  FROM team_role_assignments AS source INDEXED BY team_role_assignments_by_team
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = :permission
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.organization_id = :organization
    AND :project IS NOT NULL
    AND COALESCE(source.project_id, 0) = +:project
    AND source.team_id IN (SELECT descent.ancestor_id
    FROM team_members AS team_member
    CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
      AND descent.team_id = team_member.team_id
    WHERE team_member.user_id = account.id
      AND team_member.organization_id = :organization
  )
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
    AND source.organization_id = :organization
    AND COALESCE(source.project_id, 0) = +:project
    AND source.permission_id = closure.permission_id
  WHERE :project IS NOT NULL
    AND closure.implied_id = :permission
) END THEN account.active AND (SELECT 1 FROM memberships AS paused INDEXED BY memberships_suspended
    WHERE paused.organization_id = :organization AND paused.user_id = account.id AND paused.suspended) IS NULL ELSE FALSE END FROM users AS account WHERE account.id = item.user_id)
) AS list
WHERE TRUE
ORDER BY sort, organization_id, id
LIMIT :limit + 0
