-- A member's wish for a role, a place in a team or a grant. It goes with whatever it names. `state` is 'Open', 'Approved',
-- 'Denied' or 'Withdrawn'.
CREATE TABLE access_requests (
    organization_id INTEGER NOT NULL,
    id INTEGER NOT NULL,
    user_id INTEGER NOT NULL,
    team_id INTEGER,
    role_id INTEGER,
    permission_id INTEGER REFERENCES permissions (id) ON DELETE CASCADE,
    project_id INTEGER,
    reason TEXT NOT NULL,
    state TEXT NOT NULL,
    note TEXT,
    change_id TEXT,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    closed_at INTEGER,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, user_id) REFERENCES memberships (organization_id, user_id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, team_id) REFERENCES teams (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, role_id) REFERENCES roles (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE INDEX access_requests_by_user ON access_requests (organization_id, user_id);
CREATE INDEX access_requests_by_state ON access_requests (organization_id, state, id);
CREATE INDEX access_requests_by_team ON access_requests (organization_id, team_id) WHERE team_id IS NOT NULL;
CREATE INDEX access_requests_by_role ON access_requests (organization_id, role_id) WHERE role_id IS NOT NULL;
CREATE INDEX access_requests_by_project ON access_requests (organization_id, project_id) WHERE project_id IS NOT NULL;
CREATE INDEX access_requests_by_permission ON access_requests (permission_id) WHERE permission_id IS NOT NULL;

-- A review and its items are evidence. They outlive what they are about, so they keep names, and their ids have no
-- foreign keys. `started_by`, `finished_by` and `decided_by` are the keys of users, and NULL for an API key.
CREATE TABLE reviews (
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    id INTEGER NOT NULL,
    name TEXT NOT NULL,
    team_id INTEGER,
    permission_id INTEGER,
    project_id INTEGER,
    team TEXT,
    permission TEXT,
    project TEXT,
    starter_id INTEGER,
    started_by TEXT,
    started_by_name TEXT NOT NULL,
    shows_origins INTEGER NOT NULL,
    previous_started_at INTEGER,
    item_count INTEGER NOT NULL,
    keep_count INTEGER NOT NULL,
    revoke_count INTEGER NOT NULL,
    finished_by TEXT,
    finished_by_name TEXT,
    change_id TEXT,
    search TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    finished_at INTEGER,
    PRIMARY KEY (organization_id, id)
) STRICT, WITHOUT ROWID;

CREATE TABLE reviewers (
    organization_id INTEGER NOT NULL,
    review_id INTEGER NOT NULL,
    user_id INTEGER NOT NULL,
    PRIMARY KEY (organization_id, review_id, user_id),
    FOREIGN KEY (organization_id, review_id) REFERENCES reviews (organization_id, id) ON DELETE CASCADE,
    FOREIGN KEY (organization_id, user_id) REFERENCES memberships (organization_id, user_id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE INDEX reviewers_by_user ON reviewers (organization_id, user_id);

-- The names that are set say what an item is: a membership, a place in a team, an assignment or a grant. `held_id` is the id of
-- its role or its permission. `successor_id` is the account that has taken over the membership of `user_id`, and
-- `successor_role_id` the role into which its role was merged.
CREATE TABLE review_items (
    organization_id INTEGER NOT NULL,
    id INTEGER NOT NULL,
    review_id INTEGER NOT NULL,
    user_id INTEGER,
    successor_id INTEGER,
    team_id INTEGER,
    held_id INTEGER,
    successor_role_id INTEGER,
    project_id INTEGER,
    user_key TEXT,
    user_name TEXT,
    username TEXT,
    email TEXT,
    team TEXT,
    role TEXT,
    permission TEXT,
    project TEXT,
    suspended INTEGER NOT NULL,
    managed_by_directory INTEGER NOT NULL,
    since INTEGER NOT NULL,
    confers TEXT NOT NULL,
    confers_hash TEXT NOT NULL,
    difference TEXT,
    keep INTEGER,
    note TEXT,
    decided_by TEXT,
    decided_by_name TEXT,
    decided_at INTEGER,
    self_reviewed INTEGER NOT NULL,
    removed INTEGER,
    kept_access TEXT,
    search TEXT NOT NULL,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, review_id) REFERENCES reviews (organization_id, id) ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE INDEX review_items_by_review ON review_items (organization_id, review_id, id);
CREATE INDEX review_items_by_user ON review_items (organization_id, user_id) WHERE user_id IS NOT NULL;
CREATE INDEX review_items_by_successor ON review_items (organization_id, successor_id) WHERE successor_id IS NOT NULL;

CREATE TABLE dismissed_findings (
    organization_id INTEGER NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    finding TEXT NOT NULL,
    PRIMARY KEY (organization_id, finding)
) STRICT, WITHOUT ROWID;
