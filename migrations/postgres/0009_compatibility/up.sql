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
    IF release IS NULL OR release >= 8 THEN
        RETURN NULL;
    END IF;
    SELECT MIN(organization_id), CASE MIN(organization_id) WHEN 0 THEN 9223372036854775807 ELSE MAX(organization_id) END
    INTO lowest, highest FROM appended
    -- Applications make these as people sign in, and no guard concerns them.
    WHERE NOT (action = 'Created' AND subject_kind IN ('User', 'UserToken'));
    IF lowest IS NULL THEN
        RETURN NULL;
    END IF;
    -- Row-level security would hide some of those rows.
    PERFORM set_config('grantbook.release', '9', TRUE), set_config('grantbook.organization', '', TRUE);
    has_newer_rows := release < 4 AND (
            EXISTS (SELECT FROM memberships WHERE organization_id BETWEEN lowest AND highest AND (unconfirmed OR inviter_id IS NOT NULL))
            OR EXISTS (SELECT FROM former_members WHERE organization_id BETWEEN lowest AND highest)
            OR EXISTS (SELECT FROM former_ids WHERE organization_id BETWEEN lowest AND highest AND removals_only)
            OR EXISTS (SELECT FROM api_keys WHERE organization_id BETWEEN lowest AND highest AND first_owner_id IS NOT NULL))
        OR release < 5 AND (
            EXISTS (SELECT FROM memberships WHERE organization_id BETWEEN lowest AND highest AND sponsor_id IS NOT NULL)
            OR EXISTS (SELECT FROM api_keys WHERE COALESCE(organization_id, 0) BETWEEN lowest AND highest AND administrator_id IS NOT NULL)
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

-- That trigger cannot see a row as it was. Nor would they record who suspended or invited a member, who knows a key, or
-- whom the directory manages. The argument is the first release that does.
CREATE FUNCTION grantbook_refuse_legacy_row() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF grantbook_legacy_release() < CAST(TG_ARGV[0] AS BIGINT) THEN
        RAISE read_only_sql_transaction USING MESSAGE = 'this change needs a server of the newer release';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER memberships_restored_by_legacy_release AFTER UPDATE OF suspended ON memberships FOR EACH ROW
    WHEN (OLD.suspended AND NOT NEW.suspended) EXECUTE FUNCTION grantbook_refuse_legacy_row(4);
CREATE TRIGGER memberships_deleted_by_legacy_release AFTER DELETE ON memberships FOR EACH ROW
    WHEN (OLD.suspended OR OLD.unconfirmed OR OLD.inviter_id IS NOT NULL OR OLD.sponsor_id IS NOT NULL)
    EXECUTE FUNCTION grantbook_refuse_legacy_row(5);
CREATE TRIGGER teams_handed_over_by_legacy_release AFTER UPDATE OF managed_by_directory ON teams FOR EACH ROW
    WHEN (NEW.managed_by_directory AND NOT OLD.managed_by_directory) EXECUTE FUNCTION grantbook_refuse_legacy_row(4);
CREATE TRIGGER invitations_from_legacy_release AFTER INSERT ON invitations FOR EACH ROW
    EXECUTE FUNCTION grantbook_refuse_legacy_row(5);
CREATE TRIGGER api_keys_passed_on_by_legacy_release AFTER UPDATE OF owner_id ON api_keys FOR EACH ROW
    WHEN (OLD.owner_id <> NEW.owner_id) EXECUTE FUNCTION grantbook_refuse_legacy_row(4);

-- These do for a new row what migration 0004 does for the earlier ones.
CREATE FUNCTION grantbook_complete_legacy_row() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF (grantbook_legacy_release() < 4) IS NOT TRUE THEN
        RETURN NULL;
    ELSIF TG_TABLE_NAME = 'user_tokens' THEN
        INSERT INTO token_holders SELECT id FROM users WHERE id = NEW.user_id AND substr(key, 1, 17) = 'grantbook.person.'
        ON CONFLICT DO NOTHING;
    ELSE
        UPDATE memberships SET directory_record = '{"active":true}'
        WHERE organization_id = NEW.organization_id AND user_id = NEW.user_id AND directory_record IS NULL
          AND EXISTS (SELECT FROM teams WHERE organization_id = NEW.organization_id AND id = NEW.team_id AND managed_by_directory);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER user_tokens_from_legacy_release AFTER INSERT ON user_tokens FOR EACH ROW
    WHEN (COALESCE(current_setting('grantbook.release', TRUE), '') = '') EXECUTE FUNCTION grantbook_complete_legacy_row();
CREATE TRIGGER team_members_from_legacy_release AFTER INSERT ON team_members FOR EACH ROW
    WHEN (COALESCE(current_setting('grantbook.release', TRUE), '') = '') EXECUTE FUNCTION grantbook_complete_legacy_row();
