//! The tables as diesel sees them, alike on both databases.

diesel::table! {
    resources (id) {
        id -> BigInt,
        name -> Text,
        search -> Text,
        created_at -> BigInt,
    }
}

diesel::table! {
    actions (id) {
        id -> BigInt,
        name -> Text,
        search -> Text,
        created_at -> BigInt,
    }
}

diesel::table! {
    permissions (id) {
        id -> BigInt,
        key -> Text,
        resource_id -> BigInt,
        action_id -> BigInt,
        description -> Nullable<Text>,
        module -> Nullable<Text>,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        former_keys -> Text,
        deprecated -> Bool,
        restricted -> Bool,
    }
}

diesel::table! {
    implications (id) {
        id -> BigInt,
        permission_id -> BigInt,
        implied_id -> BigInt,
        created_at -> BigInt,
    }
}

diesel::table! {
    permission_closure (permission_id, implied_id) {
        permission_id -> BigInt,
        implied_id -> BigInt,
    }
}

diesel::table! {
    permission_sets (id) {
        id -> BigInt,
        hash -> Text,
        size -> BigInt,
        created_at -> BigInt,
    }
}

diesel::table! {
    permission_set_items (permission_set_id, permission_id) {
        permission_set_id -> BigInt,
        permission_id -> BigInt,
    }
}

diesel::table! {
    profiles (id) {
        id -> BigInt,
        key -> Text,
        key_folded -> Text,
        label -> Text,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        sort_key -> Text,
    }
}

diesel::table! {
    profile_permissions (profile_id, permission_id) {
        profile_id -> BigInt,
        permission_id -> BigInt,
    }
}

diesel::table! {
    role_templates (id) {
        id -> BigInt,
        name -> Text,
        name_folded -> Text,
        label -> Text,
        permission_set_id -> BigInt,
        profile_id -> Nullable<BigInt>,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        sort_key -> Text,
        locked -> Bool,
        is_default -> Bool,
        added_to_edited_roles -> Text,
    }
}

diesel::table! {
    users (id) {
        id -> BigInt,
        key -> Text,
        email -> Nullable<Text>,
        email_folded -> Nullable<Text>,
        name -> Nullable<Text>,
        active -> Bool,
        instance_admin -> Bool,
        password_hash -> Nullable<Text>,
        active_profile_id -> Nullable<BigInt>,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        sort_key -> Text,
    }
}

diesel::table! {
    organizations (id) {
        id -> BigInt,
        slug -> Text,
        slug_folded -> Text,
        name -> Text,
        last_id -> BigInt,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        sort_key -> Text,
        links_by_external_id -> Bool,
        former_slugs -> Text,
    }
}

diesel::table! {
    memberships (organization_id, user_id) {
        organization_id -> BigInt,
        user_id -> BigInt,
        user_key -> Text,
        username -> Nullable<Text>,
        username_folded -> Nullable<Text>,
        name -> Nullable<Text>,
        email -> Nullable<Text>,
        email_folded -> Nullable<Text>,
        sort_key -> Text,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        suspended -> Bool,
        directory_id -> Nullable<Text>,
        directory_record -> Nullable<Text>,
        external_id -> Nullable<Text>,
        disabled_scim_id -> Nullable<Text>,
        also_suspended_by_admin -> Bool,
        unconfirmed -> Bool,
        inviter_id -> Nullable<BigInt>,
        sponsor_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    former_members (organization_id, user_key) {
        organization_id -> BigInt,
        user_key -> Text,
        username -> Nullable<Text>,
        email -> Nullable<Text>,
        suspended -> Bool,
        managed_by_directory -> Bool,
    }
}

diesel::table! {
    projects (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        slug -> Text,
        slug_folded -> Text,
        name -> Text,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        sort_key -> Text,
        former_slugs -> Text,
    }
}

diesel::table! {
    teams (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        slug -> Text,
        slug_folded -> Text,
        name -> Text,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        sort_key -> Text,
        parent_id -> Nullable<BigInt>,
        is_default -> Bool,
        managed_by_directory -> Bool,
        external_id -> Nullable<Text>,
    }
}

diesel::table! {
    team_closure (organization_id, team_id, ancestor_id) {
        organization_id -> BigInt,
        team_id -> BigInt,
        ancestor_id -> BigInt,
    }
}

diesel::table! {
    team_members (organization_id, user_id, team_id) {
        organization_id -> BigInt,
        user_id -> BigInt,
        team_id -> BigInt,
        created_at -> BigInt,
    }
}

diesel::table! {
    roles (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        permission_set_id -> BigInt,
        profile_id -> Nullable<BigInt>,
        template_id -> Nullable<BigInt>,
        follows_template -> Bool,
        system -> Bool,
        name -> Text,
        name_folded -> Text,
        label -> Text,
        description -> Nullable<Text>,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        sort_key -> Text,
    }
}

diesel::table! {
    user_role_assignments (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        user_id -> BigInt,
        role_id -> BigInt,
        project_id -> Nullable<BigInt>,
        created_at -> BigInt,
    }
}

diesel::table! {
    team_role_assignments (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        team_id -> BigInt,
        role_id -> BigInt,
        project_id -> Nullable<BigInt>,
        created_at -> BigInt,
    }
}

diesel::table! {
    direct_grants (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        user_id -> BigInt,
        permission_id -> BigInt,
        project_id -> Nullable<BigInt>,
        created_at -> BigInt,
    }
}

diesel::table! {
    former_ids (organization_id, id) {
        organization_id -> BigInt,
        id -> Text,
        user_id -> BigInt,
        removals_only -> Bool,
    }
}

diesel::table! {
    invitations (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        user_id -> BigInt,
        secret_hash -> Text,
        inviter_id -> Nullable<BigInt>,
        inviter_key_id -> Nullable<BigInt>,
        invited_by -> Text,
        created_at -> BigInt,
        expires_at -> BigInt,
    }
}

diesel::table! {
    api_keys (id) {
        id -> BigInt,
        organization_id -> Nullable<BigInt>,
        name -> Text,
        admin -> Bool,
        secret_hash -> Text,
        hint -> Text,
        owner_id -> Nullable<BigInt>,
        parent_id -> Nullable<BigInt>,
        search -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        expires_at -> Nullable<BigInt>,
        last_used_at -> Nullable<BigInt>,
        scim -> Bool,
        first_owner_id -> Nullable<BigInt>,
        administrator_id -> Nullable<BigInt>,
        read_only -> Bool,
    }
}

diesel::table! {
    ended_scim_keys (secret_hash) {
        secret_hash -> Text,
        organization_id -> BigInt,
        name -> Text,
        hint -> Text,
        ended_at -> BigInt,
        refused_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    token_holders (user_id) {
        user_id -> BigInt,
    }
}

diesel::table! {
    user_tokens (secret_hash) {
        secret_hash -> Text,
        user_id -> BigInt,
        created_at -> BigInt,
        expires_at -> BigInt,
        administrator_id -> Nullable<BigInt>,
        bound_to -> Nullable<BigInt>,
        impersonator -> Nullable<Text>,
    }
}

diesel::table! {
    sign_in_attempts (login_hash) {
        login_hash -> Text,
        attempts -> BigInt,
        created_at -> BigInt,
    }
}

diesel::table! {
    milestones (name) {
        name -> Text,
        created_at -> BigInt,
    }
}

diesel::table! {
    security_events (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        kind -> Text,
        actor -> Text,
        summary -> Text,
        address -> Text,
        times -> BigInt,
        search -> Text,
        first_at -> BigInt,
        last_at -> BigInt,
    }
}

diesel::table! {
    audit_entries (organization_id, sequence) {
        organization_id -> BigInt,
        sequence -> BigInt,
        organization_slug -> Nullable<Text>,
        organization_folded -> Nullable<Text>,
        actor_kind -> Text,
        actor -> Text,
        actor_id -> Nullable<Text>,
        action -> Text,
        subject_kind -> Text,
        subject -> Text,
        summary -> Text,
        state_before -> Nullable<Text>,
        state_after -> Nullable<Text>,
        mentions -> Text,
        search -> Text,
        created_at -> BigInt,
        impersonator -> Nullable<Text>,
        change_id -> Nullable<Text>,
        origin -> Nullable<Text>,
        undoes -> Nullable<Text>,
        reason -> Nullable<Text>,
        request_id -> Nullable<Text>,
        actor_name -> Nullable<Text>,
    }
}

diesel::table! {
    webhooks (id) {
        id -> BigInt,
        url -> Text,
        secret -> Text,
        former_secret -> Nullable<Text>,
        former_secret_expires_at -> Nullable<BigInt>,
        enabled -> Bool,
        administrator_id -> Nullable<BigInt>,
        api_key_id -> Nullable<BigInt>,
        position -> BigInt,
        failures -> BigInt,
        last_error -> Nullable<Text>,
        next_attempt_at -> BigInt,
        delivered_at -> Nullable<BigInt>,
        lease -> Nullable<Text>,
        leased_until -> BigInt,
        created_at -> BigInt,
    }
}

diesel::table! {
    former_permission_keys (name) {
        name -> Text,
        permission_id -> BigInt,
    }
}

diesel::table! {
    former_organization_slugs (name) {
        name -> Text,
        organization_id -> BigInt,
    }
}

diesel::table! {
    former_project_slugs (organization_id, name) {
        organization_id -> BigInt,
        name -> Text,
        project_id -> BigInt,
    }
}

diesel::table! {
    access_requests (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        user_id -> BigInt,
        team_id -> Nullable<BigInt>,
        role_id -> Nullable<BigInt>,
        permission_id -> Nullable<BigInt>,
        project_id -> Nullable<BigInt>,
        reason -> Text,
        state -> Text,
        note -> Nullable<Text>,
        change_id -> Nullable<Text>,
        search -> Text,
        created_at -> BigInt,
        closed_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    reviews (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        name -> Text,
        team_id -> Nullable<BigInt>,
        permission_id -> Nullable<BigInt>,
        project_id -> Nullable<BigInt>,
        team -> Nullable<Text>,
        permission -> Nullable<Text>,
        project -> Nullable<Text>,
        starter_id -> Nullable<BigInt>,
        started_by -> Nullable<Text>,
        started_by_name -> Text,
        shows_origins -> Bool,
        previous_started_at -> Nullable<BigInt>,
        item_count -> BigInt,
        keep_count -> BigInt,
        revoke_count -> BigInt,
        finished_by -> Nullable<Text>,
        finished_by_name -> Nullable<Text>,
        change_id -> Nullable<Text>,
        search -> Text,
        created_at -> BigInt,
        finished_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    reviewers (organization_id, review_id, user_id) {
        organization_id -> BigInt,
        review_id -> BigInt,
        user_id -> BigInt,
    }
}

diesel::table! {
    review_items (organization_id, id) {
        organization_id -> BigInt,
        id -> BigInt,
        review_id -> BigInt,
        user_id -> Nullable<BigInt>,
        successor_id -> Nullable<BigInt>,
        team_id -> Nullable<BigInt>,
        held_id -> Nullable<BigInt>,
        successor_role_id -> Nullable<BigInt>,
        project_id -> Nullable<BigInt>,
        user_key -> Nullable<Text>,
        user_name -> Nullable<Text>,
        username -> Nullable<Text>,
        email -> Nullable<Text>,
        team -> Nullable<Text>,
        role -> Nullable<Text>,
        permission -> Nullable<Text>,
        project -> Nullable<Text>,
        suspended -> Bool,
        managed_by_directory -> Bool,
        since -> BigInt,
        confers -> Text,
        confers_hash -> Text,
        difference -> Nullable<Text>,
        keep -> Nullable<Bool>,
        note -> Nullable<Text>,
        decided_by -> Nullable<Text>,
        decided_by_name -> Nullable<Text>,
        decided_at -> Nullable<BigInt>,
        self_reviewed -> Bool,
        removed -> Nullable<Bool>,
        kept_access -> Nullable<Text>,
        search -> Text,
    }
}

diesel::table! {
    dismissed_findings (organization_id, finding) {
        organization_id -> BigInt,
        finding -> Text,
    }
}

diesel::allow_tables_to_appear_in_same_query!(
    actions,
    api_keys,
    implications,
    memberships,
    organizations,
    permission_closure,
    permission_set_items,
    permission_sets,
    projects,
    teams,
    permissions,
    profile_permissions,
    profiles,
    resources,
    role_templates,
    roles,
    user_tokens,
    users,
);
