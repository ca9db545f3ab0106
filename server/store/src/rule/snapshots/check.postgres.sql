SELECT api_key.id AS key_id, api_key.name AS key_name, api_key.admin, api_key.scim, api_key.owner_id,
  api_key.administrator_id, api_key.organization_id, bound.slug AS key_slug, api_key.expires_at, api_key.last_used_at,
  api_key.read_only, signed_in.id AS user_id, signed_in.key AS user_key,
  (signed_in.instance_admin AND token.bound_to IS NULL AND token.impersonator IS NULL) AS instance_admin,
  token.bound_to, bound.slug AS token_slug, token.impersonator,
-- Only the authorizer allows. This withholds what it might refuse, so that not even the time taken tells an answer.
(SELECT CAST(json_agg(CASE WHEN presented.is_authorized OR (signed_in.instance_admin AND token.bound_to IS NULL AND token.impersonator IS NULL) OR (asked.user_key = signed_in.key AND asked.username IS NULL)
    OR (NOT api_key.scim AND COALESCE(api_key.expires_at > :now, TRUE))
  THEN json_build_array((
SELECT json_build_array(CASE WHEN EXISTS (
  SELECT 1
  FROM (
    -- A role of their own
    SELECT source.organization_id, source.role_id, source.project_id
    FROM user_role_assignments AS source
    WHERE source.user_id = account.id
      AND source.organization_id = organization.id
      AND COALESCE(source.project_id, 0) IN (0, project.id)
    UNION ALL
    -- A role of their team
    SELECT source.organization_id, source.role_id, source.project_id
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
    WHERE paused.organization_id = organization.id AND paused.user_id = account.id AND paused.suspended) IS NULL ELSE FALSE END,
CASE WHEN permission.key <> asked.permission THEN 'f' || asked.permission WHEN permission.deprecated THEN 'd' || permission.key END)
FROM (SELECT COALESCE((SELECT id FROM organizations WHERE slug_folded = asked.organization),
  (SELECT organization_id FROM former_organization_slugs WHERE name = asked.organization)) AS id OFFSET 0) AS organization
CROSS JOIN users AS account
CROSS JOIN permissions AS permission
CROSS JOIN LATERAL (SELECT CASE WHEN asked.project IS NOT NULL THEN COALESCE((SELECT id FROM projects WHERE organization_id = organization.id AND slug_folded = asked.project),
  (SELECT project_id FROM former_project_slugs WHERE organization_id = organization.id AND name = asked.project)) END AS id OFFSET 0) AS project
WHERE organization.id IS NOT NULL
  -- An unknown project is not the whole organization.
  AND (asked.project IS NULL OR project.id IS NOT NULL)
  -- A bound credential asks only about its own organization.
  AND (asked.bound IS NULL OR organization.id = asked.bound)
  AND account.key = asked.user_key
  AND permission.id = COALESCE((SELECT id FROM permissions WHERE key = asked.permission),
  (SELECT permission_id FROM former_permission_keys WHERE name = asked.permission))
)) END ORDER BY asked.place) AS text)
FROM (
  SELECT COALESCE(user_key, CASE WHEN username IS NULL THEN signed_in.key END) AS user_key, username,
    COALESCE(organization, bound.slug_folded) AS organization, project, permission, resource,
    COALESCE(bound.id, given.bound) AS bound, given.place
  FROM ROWS FROM (json_to_recordset(presented.questions)
    AS (user_key text, username text, organization text, project text, permission text, resource text, bound bigint))
  WITH ORDINALITY AS given (user_key, username, organization, project, permission, resource, bound, place)
  -- Under row-level security, an index cannot be searched by COALESCE. This keeps it out of the conditions.
  OFFSET 0
) AS asked) AS answers
FROM ROWS FROM (json_to_recordset(CAST(:callers AS json))
  AS (key_hash text, token_hash text, subject text, is_authorized boolean, questions json))
WITH ORDINALITY AS presented (key_hash, token_hash, subject, is_authorized, questions, place)
LEFT JOIN LATERAL (SELECT * FROM api_keys AS api_key WHERE api_key.secret_hash = presented.key_hash OFFSET 0) api_key ON TRUE
LEFT JOIN LATERAL (SELECT * FROM user_tokens AS token WHERE token.secret_hash = presented.token_hash AND token.expires_at > :now OFFSET 0) token ON TRUE
CROSS JOIN LATERAL (SELECT COALESCE(api_key.organization_id, token.bound_to) AS id OFFSET 0) bound_key
LEFT JOIN LATERAL (SELECT * FROM organizations AS bound WHERE bound.id = bound_key.id OFFSET 0) bound ON TRUE
LEFT JOIN LATERAL (SELECT * FROM users AS signed_in WHERE signed_in.active AND signed_in.id = COALESCE(token.user_id, (SELECT id FROM users WHERE key = presented.subject)) OFFSET 0) signed_in ON TRUE
ORDER BY presented.place
