-- Creates Grantbook's role and database. Run it with psql as a superuser, with the role's password in DATABASE_PASSWORD.
\getenv password DATABASE_PASSWORD

-- Row-level security does not hold for a superuser. The statistics show which standbys have a change.
CREATE ROLE grantbook LOGIN PASSWORD :'password' IN ROLE pg_read_all_stats;
CREATE DATABASE grantbook OWNER grantbook ENCODING 'UTF8' TEMPLATE template0;
