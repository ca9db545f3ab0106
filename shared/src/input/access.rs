inputs! {
    /// One question for `canAccessMany`.
    AccessCheck in organization {
        /// The user's key. A signed-in user who asks about themselves may leave it out.
        pub user: Option<String>,
        /// The member's username, in place of `user`.
        pub username: Option<String>,
        /// The permission's key.
        pub permission: String,
        /// The project's slug. Without it, the question is about the organization itself.
        pub project: Option<String>,
    }

    /// A role, and exactly one of `user`, `username` and `team`.
    RoleAssignmentInput in organization {
        /// The role's name.
        pub role: String,
        /// The member's user key.
        pub user: Option<String>,
        /// The member's username.
        pub username: Option<String>,
        /// The team's slug.
        pub team: Option<String>,
        /// The project's slug. Without it, the assignment is organization-wide.
        pub project: Option<String>,
    }

    /// A permission, and exactly one of `user` and `username`.
    GrantInput in organization {
        /// The member's user key.
        pub user: Option<String>,
        /// The member's username.
        pub username: Option<String>,
        /// The permission's key.
        pub permission: String,
        /// The project's slug. Without it, the grant is organization-wide.
        pub project: Option<String>,
    }

    /// A team, and exactly one of `user` and `username`.
    TeamMemberInput in organization {
        /// The team's slug.
        pub team: String,
        /// The member's user key.
        pub user: Option<String>,
        /// The member's username.
        pub username: Option<String>,
    }
}
