-- The statements that take from other roles all that they were granted on the tables named in $1, and on those
-- tables' sequences. Hosts such as Supabase grant everything on each new table to the roles of their public API.
WITH our_tables AS (
    SELECT to_regclass(name) AS oid FROM unnest($1) AS name
),
our_sequences AS (
    SELECT dependency.objid AS oid
    FROM pg_depend dependency
    JOIN pg_class dependent ON dependent.oid = dependency.objid AND dependent.relkind = 'S'
    WHERE dependency.classid = CAST('pg_class' AS regclass) AND dependency.refobjid IN (SELECT oid FROM our_tables)
),
grants AS (
    SELECT DISTINCT
        CASE WHEN privilege.grantee = 0 THEN 'PUBLIC' ELSE CAST(CAST(privilege.grantee AS regrole) AS text) END AS role,
        CAST(CAST(relation.oid AS regclass) AS text) AS relation
    FROM pg_class relation
    CROSS JOIN LATERAL (
        SELECT grantee FROM aclexplode(relation.relacl)
        UNION ALL
        -- Revoking on a table also revokes on its columns.
        SELECT grantee FROM pg_attribute, aclexplode(attacl) WHERE attrelid = relation.oid
    ) AS privilege
    WHERE relation.oid IN (SELECT oid FROM our_tables UNION ALL SELECT oid FROM our_sequences)
        AND privilege.grantee <> relation.relowner
        -- Only the owner can revoke.
        AND pg_has_role(relation.relowner, 'USAGE')
)
SELECT role, format('REVOKE ALL ON %s FROM %s CASCADE', string_agg(relation, ', '), role) AS statement
FROM grants
GROUP BY role
