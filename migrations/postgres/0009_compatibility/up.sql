-- Each migration from this one on names the oldest release that may serve the database after it. A release goes by the
-- number of its newest migration.
CREATE TABLE compatibility (
    oldest_release BIGINT NOT NULL,
    migration BIGINT NOT NULL,
    PRIMARY KEY (oldest_release, migration)
);
INSERT INTO compatibility (migration, oldest_release) VALUES (9, 8);

-- Statements that take too long for a migration's locks. They run after it, in order, beside the older servers.
CREATE TABLE deferred_statements (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    migration BIGINT NOT NULL,
    statement TEXT COLLATE "C" NOT NULL
);

-- The releases before this migration do not read `compatibility`, so the database itself keeps them from what they would
-- misread. This gives the release of such a server, which the upgrade notes in the row above. It is NULL for any other
-- connection. Every server marks its connections, and only the later ones name their release.
CREATE FUNCTION grantbook_legacy_release() RETURNS BIGINT LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF current_setting('grantbook.connection', TRUE) <> '' AND COALESCE(current_setting('grantbook.release', TRUE), '') = '' THEN
        RETURN (SELECT oldest_release FROM compatibility WHERE migration = 9);
    END IF;
    RETURN NULL;
END $$;

-- They would take these keys and tokens for unrestricted ones, so they do not find them.
CREATE POLICY legacy_release ON api_keys AS RESTRICTIVE
    USING (CASE WHEN read_only THEN (grantbook_legacy_release() < 6) IS NOT TRUE ELSE TRUE END);
ALTER TABLE user_tokens ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY legacy_release ON user_tokens
    USING (CASE WHEN bound_to IS NULL AND impersonator IS NULL THEN TRUE ELSE (grantbook_legacy_release() < 6) IS NOT TRUE END);

-- Their guards ignore the rows below, so they may make no change where there is one. Every change writes an audit entry.
-- That of the instance's stream, which is 0, can reach any organization.
CREATE FUNCTION grantbook_refuse_legacy_change() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    release BIGINT := grantbook_legacy_release();
    tenant TEXT := current_setting('grantbook.organization', TRUE);
    lowest BIGINT;
    highest BIGINT;
    has_newer_rows BOOLEAN;
BEGIN
    -- No newer server has begun while there are deferred statements.
    IF release IS NULL OR release >= 8 OR EXISTS (SELECT FROM deferred_statements) THEN
        RETURN NULL;
    END IF;
    SELECT MIN(organization_id), CASE MIN(organization_id) WHEN 0 THEN 9223372036854775807 ELSE MAX(organization_id) END
    INTO lowest, highest FROM appended;
    -- Row-level security would hide some of those rows.
    PERFORM set_config('grantbook.release', '9', TRUE), set_config('grantbook.organization', '', TRUE);
    has_newer_rows := release < 4 AND (
            EXISTS (SELECT FROM memberships WHERE organization_id BETWEEN lowest AND highest
                    AND (unconfirmed OR inviter_id IS NOT NULL OR suspended AND directory_record IS NOT NULL))
            OR EXISTS (SELECT FROM former_members WHERE organization_id BETWEEN lowest AND highest)
            OR EXISTS (SELECT FROM former_ids WHERE organization_id BETWEEN lowest AND highest AND removals_only)
            OR EXISTS (SELECT FROM api_keys WHERE organization_id BETWEEN lowest AND highest AND first_owner_id IS NOT NULL))
        OR release < 5 AND (
            EXISTS (SELECT FROM memberships WHERE organization_id BETWEEN lowest AND highest AND sponsor_id IS NOT NULL)
            OR lowest = 0 AND EXISTS (SELECT FROM api_keys WHERE administrator_id IS NOT NULL)
            OR lowest = 0 AND EXISTS (SELECT FROM user_tokens WHERE administrator_id IS NOT NULL))
        OR release < 6 AND (
            EXISTS (SELECT FROM permissions WHERE restricted OR deprecated OR former_keys <> '')
            OR EXISTS (SELECT FROM role_templates WHERE locked OR is_default)
            OR EXISTS (SELECT FROM api_keys WHERE COALESCE(organization_id, 0) BETWEEN lowest AND highest AND read_only)
            OR EXISTS (SELECT FROM user_tokens WHERE bound_to BETWEEN lowest AND highest)
            OR EXISTS (SELECT FROM user_tokens WHERE impersonator IS NOT NULL)
            OR EXISTS (SELECT FROM former_project_slugs WHERE organization_id BETWEEN lowest AND highest)
            OR EXISTS (SELECT FROM former_organization_slugs JOIN organizations ON slug_folded = former_organization_slugs.name
                       WHERE id BETWEEN lowest AND highest AND id <> organization_id))
        OR release < 7 AND lowest = 0 AND EXISTS (SELECT FROM webhooks)
        OR EXISTS (SELECT FROM reviews WHERE organization_id BETWEEN lowest AND highest AND finished_at IS NULL);
    PERFORM set_config('grantbook.release', '', TRUE), set_config('grantbook.organization', COALESCE(tenant, ''), TRUE);
    IF has_newer_rows THEN
        RAISE read_only_sql_transaction USING MESSAGE = 'this change needs a server of the newer release';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER audit_entries_from_legacy_release AFTER INSERT ON audit_entries REFERENCING NEW TABLE AS appended
    WHEN (COALESCE(current_setting('grantbook.release', TRUE), '') = '') EXECUTE FUNCTION grantbook_refuse_legacy_change();
