-- Without statistics SQLite takes an organization for ten rows, and reads all of its assignments to find those of one
-- member, also when a deletion cascades. These made-up ones tell it that an organization may be large. Each gives an
-- index's rows, and then how many share each prefix of its columns. Statistics from a real ANALYZE are left alone.
ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 (tbl, idx, stat)
SELECT column1, column2, '100000000 ' || column3 FROM (VALUES
    ('roles', 'roles', '1000 1'),
    ('roles', 'sqlite_autoindex_roles_2', '1000 1'),
    ('roles', 'roles_by_set', '100 1'),
    ('roles', 'roles_in_order', '1000 1 1'),
    ('projects', 'projects', '1000 1'),
    ('projects', 'sqlite_autoindex_projects_2', '1000 1'),
    ('projects', 'projects_in_order', '1000 1 1'),
    ('former_project_slugs', 'former_project_slugs', '1000 1'),
    ('former_project_slugs', 'former_project_slugs_by_project', '1000 1'),
    ('teams', 'teams', '1000 1'),
    ('teams', 'sqlite_autoindex_teams_2', '1000 1'),
    ('teams', 'teams_in_order', '1000 1 1'),
    ('teams', 'teams_by_parent', '500 5'),
    ('teams', 'teams_default', '2 1'),
    ('teams', 'teams_by_external_id', '500 1'),
    ('former_ids', 'former_ids', '1000 1'),
    ('former_ids', 'former_ids_by_member', '1000 1'),
    ('former_members', 'former_members', '1000 1'),
    ('former_members', 'former_members_by_username', '1000 1'),
    ('former_members', 'former_members_by_email', '1000 1'),
    ('memberships', 'memberships_by_external_id', '1000 1'),
    ('memberships', 'memberships_by_inviter', '2 1 1'),
    ('team_closure', 'team_closure', '1000 2 1'),
    ('team_closure', 'team_closure_by_ancestor', '1000 2 1'),
    ('invitations', 'invitations', '1000 1'),
    ('invitations', 'invitations_by_member', '1000 1'),
    ('security_events', 'security_events', '1000 1'),
    ('security_events', 'security_events_by_age', '1000 300 1'),
    ('security_events', 'security_events_by_actor', '1000 300 5 1'),
    ('team_members', 'team_members', '1000 2 1'),
    ('team_members', 'team_members_by_team', '1000 20 1'),
    ('user_role_assignments', 'user_role_assignments', '1000 1'),
    ('user_role_assignments', 'user_role_assignments_by_user', '1000 2 1 1'),
    ('user_role_assignments', 'user_role_assignments_by_role', '1000 50'),
    ('user_role_assignments', 'user_role_assignments_by_project', '1000 10'),
    ('team_role_assignments', 'team_role_assignments', '1000 1'),
    ('team_role_assignments', 'team_role_assignments_by_team', '1000 2 1 1'),
    ('team_role_assignments', 'team_role_assignments_by_role', '1000 50'),
    ('team_role_assignments', 'team_role_assignments_by_project', '1000 10'),
    ('direct_grants', 'direct_grants', '1000 1'),
    ('direct_grants', 'direct_grants_by_user', '1000 2 1 1'),
    ('direct_grants', 'direct_grants_by_permission', '100000 10'),
    ('direct_grants', 'direct_grants_by_project', '1000 10')
)
WHERE NOT EXISTS (SELECT 1 FROM sqlite_stat1 WHERE idx = column2);
ANALYZE sqlite_schema;
