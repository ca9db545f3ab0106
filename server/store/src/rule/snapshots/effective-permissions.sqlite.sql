SELECT json_array(organization.id, json((SELECT json_group_array((SELECT CASE former_keys WHEN '' THEN key ELSE key || '
' || former_keys END FROM permissions WHERE id = path.permission_id)) FROM (
SELECT permission_id FROM (SELECT * FROM (
  -- A role of their own
  SELECT source.project_id AS project_id, closure.implied_id AS permission_id
  FROM user_role_assignments AS source INDEXED BY user_role_assignments_by_user
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
  CROSS JOIN permission_closure AS closure ON listed.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) IN (0, project.id)
  UNION ALL
  -- A role of their team
  SELECT source.project_id AS project_id, closure.implied_id AS permission_id
  FROM team_role_assignments AS source INDEXED BY team_role_assignments_by_team
  CROSS JOIN roles AS role ON role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id)
  CROSS JOIN permission_set_items AS listed ON listed.permission_set_id = role.permission_set_id
  CROSS JOIN permission_closure AS closure ON listed.permission_id = closure.permission_id
  WHERE source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) IN (0, project.id)
    AND source.team_id IN (SELECT descent.ancestor_id
    FROM team_members AS team_member
    CROSS JOIN team_closure AS descent ON descent.organization_id = team_member.organization_id
      AND descent.team_id = team_member.team_id
    WHERE team_member.user_id = account.id
      AND team_member.organization_id = organization.id
  )
  UNION ALL
  -- A direct grant
  SELECT source.project_id AS project_id, closure.implied_id AS permission_id
  FROM direct_grants AS source INDEXED BY direct_grants_by_user
  CROSS JOIN permission_closure AS closure ON source.permission_id = closure.permission_id
  WHERE source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) IN (0, project.id)
) AS path
WHERE account.active AND (SELECT 1 FROM memberships AS paused INDEXED BY memberships_suspended
    WHERE paused.organization_id = organization.id AND paused.user_id = account.id AND paused.suspended) IS NULL) AS path
LIMIT 1001) AS path)), NULL)
FROM organizations AS organization
CROSS JOIN users AS account
LEFT JOIN projects AS project ON project.organization_id = organization.id AND project.id = CASE WHEN :project IS NOT NULL THEN COALESCE((SELECT id FROM projects WHERE organization_id = organization.id AND slug_folded = :project),
  (SELECT project_id FROM former_project_slugs WHERE organization_id = organization.id AND name = :project)) END
WHERE organization.id = COALESCE((SELECT id FROM organizations WHERE slug_folded = :organization),
  (SELECT organization_id FROM former_organization_slugs WHERE name = :organization))
  -- An unknown project is not the whole organization.
  AND (:project IS NULL OR project.id IS NOT NULL)
  -- A bound credential asks only about its own organization.
  AND (:bound IS NULL OR organization.id = :bound)
  AND account.id = COALESCE((SELECT id FROM users WHERE key = :user_key),
    (SELECT user_id FROM memberships WHERE organization_id = organization.id AND username_folded = :username))
