SELECT COALESCE(string_agg(CASE (
SELECT CASE WHEN EXISTS (
  SELECT 1
  FROM (
    -- A role of their own
    SELECT source.organization_id, source.role_id
    FROM user_role_assignments AS source
    WHERE source.user_id = account.id
      AND source.organization_id = organization.id
      AND COALESCE(source.project_id, 0) IN (0, project.id)
    UNION ALL
    -- A role of their team
    SELECT source.organization_id, source.role_id
    FROM (SELECT DISTINCT descent.organization_id, descent.ancestor_id
      FROM team_members AS team_member
      CROSS JOIN LATERAL (SELECT * FROM team_closure AS descent WHERE descent.organization_id = team_member.organization_id
        AND descent.team_id = team_member.team_id OFFSET 0) descent
      WHERE team_member.user_id = account.id
        AND team_member.organization_id = organization.id
    ) AS descent
    CROSS JOIN LATERAL (SELECT * FROM team_role_assignments AS source WHERE source.organization_id = descent.organization_id
      AND source.team_id = descent.ancestor_id
      AND source.organization_id = organization.id
      AND COALESCE(source.project_id, 0) IN (0, project.id) OFFSET 0) source
    WHERE TRUE
  ) AS source
  CROSS JOIN LATERAL (SELECT id, profile_id, permission_set_id FROM roles AS role WHERE role.organization_id = source.organization_id
    AND role.id = source.role_id
    AND (role.profile_id IS NULL OR role.profile_id = account.active_profile_id) OFFSET 0) role
  CROSS JOIN LATERAL (SELECT * FROM permission_closure AS closure WHERE closure.implied_id = permission.id OFFSET 0) closure
  CROSS JOIN LATERAL (SELECT * FROM permission_set_items AS listed WHERE listed.permission_set_id = role.permission_set_id
    AND listed.permission_id = closure.permission_id OFFSET 0) listed
  WHERE TRUE
  UNION ALL
  -- A direct grant
  SELECT 1
  FROM permission_closure AS closure
  CROSS JOIN LATERAL (SELECT * FROM direct_grants AS source WHERE source.user_id = account.id
    AND source.organization_id = organization.id
    AND COALESCE(source.project_id, 0) IN (0, project.id)
    AND source.permission_id = closure.permission_id OFFSET 0) source
  WHERE closure.implied_id = permission.id
) THEN account.active AND (SELECT 1 FROM memberships AS paused
    WHERE paused.organization_id = organization.id AND paused.user_id = account.id AND paused.suspended) IS NULL ELSE FALSE END
FROM organizations AS organization
CROSS JOIN users AS account
CROSS JOIN permissions AS permission
LEFT JOIN projects AS project ON project.organization_id = organization.id AND project.slug_folded = asked.project
WHERE organization.slug_folded = asked.organization
  AND account.key = asked.who
  AND permission.key = asked.permission
  -- An unknown project is not the whole organization.
  AND (asked.project IS NULL OR project.id IS NOT NULL)
  -- A bound key asks only about its own organization.
  AND (asked.bound IS NULL OR organization.id = asked.bound)
) WHEN TRUE THEN 'y' WHEN FALSE THEN 'n' ELSE 'u' END, '' ORDER BY asked.place), '')
FROM ROWS FROM (json_to_recordset(CAST(:checks AS json))
  AS (who text, organization text, permission text, resource text, project text, bound bigint))
WITH ORDINALITY AS asked (who, organization, permission, resource, project, bound, place)
