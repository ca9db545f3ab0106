# Patroni's settings for one of three database machines. On each, change the name and the two `connect_address`.
# Give the passwords in PATRONI_SUPERUSER_PASSWORD, PATRONI_REPLICATION_PASSWORD and PATRONI_RESTAPI_PASSWORD, and
# the API's user in PATRONI_RESTAPI_USERNAME.
scope: grantbook
name: db-1

restapi:
  listen: 0.0.0.0:8008
  connect_address: db-1:8008

etcd3:
  hosts: [db-1:2379, db-2:2379, db-3:2379]

# Patroni reads these once, when it creates the cluster. Change them later with `patronictl edit-config`.
bootstrap:
  dcs:
    # A failover takes about `ttl` seconds, and 20 is the least that Patroni allows.
    ttl: 20
    loop_wait: 2
    retry_timeout: 5
    # If only PostgreSQL fails, Patroni tries to restart it for so many seconds before it fails over.
    primary_start_timeout: 15
    # Each commit waits for a standby, and only that standby can be promoted.
    synchronous_mode: true
    # Without a standby, commits go on waiting.
    synchronous_mode_strict: true
    postgresql:
      use_pg_rewind: true
      parameters:
        hot_standby_feedback: "on"
        max_connections: 200
  initdb:
    - encoding: UTF8
    - data-checksums

postgresql:
  listen: 0.0.0.0:5432
  connect_address: db-1:5432
  data_dir: /var/lib/postgresql/grantbook
  bin_dir: /usr/lib/postgresql/18/bin
  authentication:
    superuser: { username: postgres }
    replication: { username: replicator }
  pg_hba:
    - local all all peer
    - host all all 127.0.0.1/32 scram-sha-256
    - host all all samenet scram-sha-256
    - host replication replicator samenet scram-sha-256

# If Patroni hangs or dies while PostgreSQL runs on, this resets the machine before another is promoted. A former
# primary that kept running would answer with access that has been revoked.
watchdog:
  mode: required
  device: /dev/watchdog
