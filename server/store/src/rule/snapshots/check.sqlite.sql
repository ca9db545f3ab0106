SELECT CASE WHEN CASE WHEN (SELECT 1 FROM team_members WHERE organization_id = organization.id AND user_id = account.id
  LIMIT 1 OFFSET 32) IS NULL
THEN EXISTS (
  -- A role of their own
  SELECT 1
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = permission.id
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = 0
  UNION ALL
  -- A role of their team
  SELECT 1
  FROM team_members AS team_member
  CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
    AND descent.team_id = team_member.team_id
  CROSS JOIN team_role_assignments AS source INDEXED BY team_role_assignments_by_team ON source.organization_id = descent.organization_id
    AND source.team_id = descent.ancestor_id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = 0
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = permission.id
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE team_member.user_id = account.id
    AND team_member.organization_id = organization.id
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = 0
    AND source.permission_id = closure.permission_id
  WHERE closure.implied_id = permission.id
  UNION ALL
  -- A role of their own
  SELECT 1
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = permission.id
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = organization.id
    AND project.id IS NOT NULL
    AND COALESCE(source.project_id, 0) = +project.id
  UNION ALL
  -- A role of their team
  SELECT 1
  FROM team_members AS team_member
  CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
    AND descent.team_id = team_member.team_id
  CROSS JOIN team_role_assignments AS source INDEXED BY team_role_assignments_by_team ON source.organization_id = descent.organization_id
    AND source.team_id = descent.ancestor_id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = +project.id
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = permission.id
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE team_member.user_id = account.id
    AND team_member.organization_id = organization.id
    AND project.id IS NOT NULL
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = +project.id
    AND source.permission_id = closure.permission_id
  WHERE project.id IS NOT NULL
    AND closure.implied_id = permission.id
)
ELSE EXISTS (
  -- A role of their own
  SELECT 1
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = permission.id
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = 0
  UNION ALL
  -- A role of their team
  SELECT 1
  FROM team_role_assignments AS source INDEXED BY team_role_assignments_by_team
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = permission.id
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = 0
    AND source.team_id IN (SELECT descent.ancestor_id
    FROM team_members AS team_member
    CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
      AND descent.team_id = team_member.team_id
    WHERE team_member.user_id = account.id
      AND team_member.organization_id = organization.id
  )
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = 0
    AND source.permission_id = closure.permission_id
  WHERE closure.implied_id = permission.id
  UNION ALL
  -- A role of their own
  SELECT 1
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = permission.id
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = organization.id
    AND project.id IS NOT NULL
    AND COALESCE(source.project_id, 0) = +project.id
  UNION ALL
  -- A role of their team
  SELECT 1
  FROM team_role_assignments AS source INDEXED BY team_role_assignments_by_team
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_closure AS closure ON closure.implied_id = permission.id
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id
  WHERE source.organization_id = organization.id
    AND project.id IS NOT NULL
    AND COALESCE(source.project_id, 0) = +project.id
    AND source.team_id IN (SELECT descent.ancestor_id
    FROM team_members AS team_member
    CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
      AND descent.team_id = team_member.team_id
    WHERE team_member.user_id = account.id
      AND team_member.organization_id = organization.id
  )
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN direct_grants AS source INDEXED BY direct_grants_by_user ON source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) = +project.id
    AND source.permission_id = closure.permission_id
  WHERE project.id IS NOT NULL
    AND closure.implied_id = permission.id
) END THEN account.active AND (SELECT 1 FROM memberships AS paused INDEXED BY memberships_suspended
    WHERE paused.organization_id = organization.id AND paused.user_id = account.id AND paused.suspended) IS NULL ELSE FALSE END,
CASE WHEN permission.key <> :permission THEN 'f' || :permission WHEN permission.deprecated THEN 'd' || permission.key END
FROM organizations AS organization
CROSS JOIN users AS account
CROSS JOIN permissions AS permission
LEFT JOIN projects AS project ON project.organization_id = organization.id AND project.id = CASE WHEN :project IS NOT NULL THEN COALESCE((SELECT id FROM projects WHERE organization_id = organization.id AND slug_folded = :project),
  (SELECT project_id FROM former_project_slugs WHERE organization_id = organization.id AND name = :project)) END
WHERE organization.id = COALESCE((SELECT id FROM organizations WHERE slug_folded = :organization),
  (SELECT organization_id FROM former_organization_slugs WHERE name = :organization))
  -- An unknown project is not the whole organization.
  AND (:project IS NULL OR project.id IS NOT NULL)
  -- A bound credential asks only about its own organization.
  AND (:bound IS NULL OR organization.id = :bound)
  AND account.key = :user_key
  AND permission.id = COALESCE((SELECT id FROM permissions WHERE key = :permission),
  (SELECT permission_id FROM former_permission_keys WHERE name = :permission))
