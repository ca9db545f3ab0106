-- A member's wish for a role, a place in a team or a grant. It goes with whatever it names. `state` is 'Open', 'Approved',
-- 'Denied' or 'Withdrawn'.
CREATE TABLE access_requests (
    organization_id BIGINT NOT NULL,
    id BIGINT NOT NULL,
    user_id BIGINT NOT NULL,
    team_id BIGINT,
    role_id BIGINT,
    permission_id BIGINT REFERENCES permissions (id) ON DELETE CASCADE,
    project_id BIGINT,
    reason TEXT COLLATE "C" NOT NULL,
    state TEXT COLLATE "C" NOT NULL,
    note TEXT COLLATE "C",
    change_id TEXT COLLATE "C",
    search TEXT COLLATE "C" NOT NULL,
    created_at BIGINT NOT NULL,
    closed_at BIGINT,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, user_id) REFERENCES memberships (organization_id, user_id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, team_id) REFERENCES teams (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, role_id) REFERENCES roles (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE
);
CREATE INDEX access_requests_by_user ON access_requests (organization_id, user_id);
CREATE INDEX access_requests_by_state ON access_requests (organization_id, state, id);
CREATE INDEX access_requests_by_team ON access_requests (organization_id, team_id) WHERE team_id IS NOT NULL;
CREATE INDEX access_requests_by_role ON access_requests (organization_id, role_id) WHERE role_id IS NOT NULL;
CREATE INDEX access_requests_by_project ON access_requests (organization_id, project_id) WHERE project_id IS NOT NULL;
CREATE INDEX access_requests_by_permission ON access_requests (permission_id) WHERE permission_id IS NOT NULL;

-- A review and its items are evidence. They outlive what they are about, so they keep names, and their ids have no
-- foreign keys. `started_by`, `finished_by` and `decided_by` are the keys of users, and NULL for an API key.
CREATE TABLE reviews (
    organization_id BIGINT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    id BIGINT NOT NULL,
    name TEXT COLLATE "C" NOT NULL,
    team_id BIGINT,
    permission_id BIGINT,
    project_id BIGINT,
    team TEXT COLLATE "C",
    permission TEXT COLLATE "C",
    project TEXT COLLATE "C",
    starter_id BIGINT,
    started_by TEXT COLLATE "C",
    started_by_name TEXT COLLATE "C" NOT NULL,
    shows_origins BOOLEAN NOT NULL,
    previous_started_at BIGINT,
    item_count BIGINT NOT NULL,
    keep_count BIGINT NOT NULL,
    revoke_count BIGINT NOT NULL,
    finished_by TEXT COLLATE "C",
    finished_by_name TEXT COLLATE "C",
    change_id TEXT COLLATE "C",
    search TEXT COLLATE "C" NOT NULL,
    created_at BIGINT NOT NULL,
    finished_at BIGINT,
    PRIMARY KEY (organization_id, id)
);

CREATE TABLE reviewers (
    organization_id BIGINT NOT NULL,
    review_id BIGINT NOT NULL,
    user_id BIGINT NOT NULL,
    PRIMARY KEY (organization_id, review_id, user_id),
    FOREIGN KEY (organization_id, review_id) REFERENCES reviews (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, user_id) REFERENCES memberships (organization_id, user_id) ON DELETE CASCADE
);
CREATE INDEX reviewers_by_user ON reviewers (organization_id, user_id);

-- The names that are set say what an item is: a membership, a place in a team, an assignment or a grant. `held_id` is the id of
-- its role or its permission. `successor_id` is the account that has taken over the membership of `user_id`, and
-- `successor_role_id` the role into which its role was merged.
CREATE TABLE review_items (
    organization_id BIGINT NOT NULL,
    id BIGINT NOT NULL,
    review_id BIGINT NOT NULL,
    user_id BIGINT,
    successor_id BIGINT,
    team_id BIGINT,
    held_id BIGINT,
    successor_role_id BIGINT,
    project_id BIGINT,
    user_key TEXT COLLATE "C",
    user_name TEXT COLLATE "C",
    username TEXT COLLATE "C",
    email TEXT COLLATE "C",
    team TEXT COLLATE "C",
    role TEXT COLLATE "C",
    permission TEXT COLLATE "C",
    project TEXT COLLATE "C",
    suspended BOOLEAN NOT NULL,
    managed_by_directory BOOLEAN NOT NULL,
    since BIGINT NOT NULL,
    confers TEXT COLLATE "C" NOT NULL,
    confers_hash TEXT COLLATE "C" NOT NULL,
    difference TEXT COLLATE "C",
    keep BOOLEAN,
    note TEXT COLLATE "C",
    decided_by TEXT COLLATE "C",
    decided_by_name TEXT COLLATE "C",
    decided_at BIGINT,
    self_reviewed BOOLEAN NOT NULL,
    removed BOOLEAN,
    kept_access TEXT COLLATE "C",
    search TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, review_id) REFERENCES reviews (organization_id, id) ON DELETE CASCADE
);
CREATE INDEX review_items_by_review ON review_items (organization_id, review_id, id);
CREATE INDEX review_items_by_user ON review_items (organization_id, user_id) WHERE user_id IS NOT NULL;
CREATE INDEX review_items_by_successor ON review_items (organization_id, successor_id) WHERE successor_id IS NOT NULL;

CREATE TABLE dismissed_findings (
    organization_id BIGINT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    finding TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (organization_id, finding)
);

-- Row-level security, as on the other tenant tables.
DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY ARRAY['access_requests', 'reviews', 'reviewers', 'review_items', 'dismissed_findings'] LOOP
        EXECUTE format('ALTER TABLE %I ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY', name);
        EXECUTE format(
            $policy$CREATE POLICY one_tenant ON %I USING (
                CASE WHEN organization_id <> CAST(NULLIF(current_setting('grantbook.organization', TRUE), '') AS BIGINT)
                    THEN NULL ELSE TRUE END IS NOT NULL
            )$policy$, name);
    END LOOP;
END $$;
