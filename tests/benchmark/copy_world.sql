-- Multiplies the 100 organizations and 10,000 users of a database of migration 0003 by :copies. It is a script for psql.
-- Names are numbered on, as in world.py, and a copy keeps the sort and search forms of its original.

-- Each organization's last audit entry is repeated until it has 100, which is one for each user.
INSERT INTO audit_entries
SELECT (jsonb_populate_record(entry, jsonb_build_object('sequence', number, 'created_at', created_at + number))).*
FROM (SELECT DISTINCT ON (organization_id) * FROM audit_entries WHERE organization_id <> 0
      ORDER BY organization_id, sequence DESC) AS last
JOIN audit_entries AS entry USING (organization_id, sequence, created_at), generate_series(sequence + 1, 100) AS number;

CREATE TEMPORARY TABLE copied AS
SELECT CAST(name AS regclass) AS relation FROM unnest(ARRAY[
    'users', 'organizations', 'memberships', 'projects', 'teams', 'team_closure', 'team_members', 'roles',
    'user_role_assignments', 'team_role_assignments', 'direct_grants', 'audit_entries']) AS name;

-- Indexes and foreign keys are quicker to make afterwards. The copies of valid rows need no validation.
CREATE TEMPORARY TABLE rebuilt AS
SELECT CASE contype WHEN 'f' THEN 2 ELSE 1 END AS turn,
    format('ALTER TABLE %s DROP CONSTRAINT %I', CAST(conrelid AS regclass), conname) AS removal,
    format('ALTER TABLE %s ADD CONSTRAINT %I %s %s', CAST(conrelid AS regclass), conname, pg_get_constraintdef(oid),
        CASE contype WHEN 'f' THEN 'NOT VALID' END) AS creation
FROM pg_constraint
WHERE contype IN ('f', 'p', 'u') AND (conrelid IN (TABLE copied) OR confrelid IN (TABLE copied))
UNION ALL
SELECT 1, format('DROP INDEX %s', CAST(indexrelid AS regclass)), pg_get_indexdef(indexrelid) FROM pg_index
WHERE indrelid IN (TABLE copied) AND indexrelid NOT IN (SELECT conindid FROM pg_constraint WHERE contype IN ('p', 'u'));

SELECT removal FROM rebuilt ORDER BY turn DESC \gexec

SELECT format('INSERT INTO %s SELECT %s FROM generate_series(1, %s - 1) AS copy, LATERAL (SELECT * FROM original_%1$s
    WHERE copy > 0 OFFSET 0) AS original', relation, string_agg(CASE
    WHEN attname = 'user_id' OR relation = CAST('users' AS regclass) AND attname = 'id' THEN format('%I + copy * 20000', attname)
    WHEN attname = 'organization_id' OR relation = CAST('organizations' AS regclass) AND attname = 'id'
        THEN format('%I + copy * 200', attname)
    WHEN attname IN ('key', 'user_key') THEN format($$'u' || CAST(substr(%I, 2) AS int) + copy * 10000$$, attname)
    WHEN attname IN ('organization_slug', 'organization_folded') OR relation = CAST('organizations' AS regclass)
        AND attname IN ('slug', 'slug_folded') THEN format($$'o' || CAST(substr(%I, 2) AS int) + copy * 100$$, attname)
    ELSE quote_ident(attname) END, ', ' ORDER BY attnum), :copies) AS statement, relation
INTO TEMPORARY copying
FROM copied JOIN pg_attribute ON attrelid = relation WHERE attnum > 0 GROUP BY relation;

SELECT format('CREATE TEMPORARY TABLE original_%s AS TABLE %1$s', relation) FROM copied \gexec
DELETE FROM original_audit_entries WHERE organization_id = 0;
SELECT statement FROM copying \gexec
SELECT creation FROM rebuilt ORDER BY turn \gexec
SELECT setval(pg_get_serial_sequence('users', 'id'), 20000 * :copies),
    setval(pg_get_serial_sequence('organizations', 'id'), 200 * :copies);
VACUUM ANALYZE;
CHECKPOINT;
