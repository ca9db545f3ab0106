//! Proxies that send reads to a standby, or answer them from a cache.

use crate::support::*;

const CHECK: &str = "{ canAccess(user: 'max', permission: 'crm.read', organization: 'acme') }";
const REVOKE: &str = "revokeRole(organization: 'acme', role: 'manager', user: 'max')";

/// Asks in each way that has statements of its own whether max, who had the role manager, still reads the CRM.
fn answers(server: &Server) -> Vec<bool> {
    let check = "{user: 'max', permission: 'crm.read', organization: 'acme'}";
    let many = |count| server.get(&format!("canAccessMany(checks: [{}])", check.repeat(count)))[1] == true;
    let held = server.get("effectivePermissions(user: 'max', organization: 'acme')");
    let review = server.fetch_as_admin("/export?content=review&organization=acme&permission=crm.read");
    let command = server.database.run(&["check", "max", "crm.read", "--organization", "acme"]);
    assert!(matches!(command.status, Some(0 | 1)), "{command:?}");
    vec![
        server.can("max", "crm.read", "acme"),
        many(2),
        many(17),
        strings(&held).contains(&"crm.read".to_owned()),
        server.holders("crm.read", "acme").contains(&"max".to_owned()),
        review.contains("max"),
        command.status == Some(0),
    ]
}

fn the_primary_answers_behind_pgpool(settings: &[&str]) {
    let primary = Cluster::start(&["fsync=off"]);
    let database = acme_in(Database::within(&primary));
    let direct = Server::on(database.clone());
    let (max, olga) = (direct.user("max"), direct.user("olga"));
    let standby = primary.standby();
    standby.as_superuser("postgres").execute("SELECT pg_wal_replay_pause()").unwrap();
    let pgpool = Pooler::splitting(primary.port, standby.port, settings);
    let proxied = database.at_port(pgpool.port);
    let (server, log) = Server::logging(proxied.clone(), &[]);
    let (max, olga) = (max.at(&server), olga.at(&server));
    assert_eq!(answers(&server), [true; 7]);
    max.send(CHECK).data();
    let mut socket = Socket::watching(&max, "accessChanged { organizations }");
    socket.event().data();

    // These go past the proxy, so that its cache does not learn of them.
    assert!(direct.change(REVOKE));
    let stale = proxied.count("user_role_assignments");
    assert_eq!(stale, database.count("user_role_assignments") + 1, "a plain read goes to the standby");
    assert_eq!(answers(&server), [false; 7]);
    socket.event().data();
    max.at(&direct).send("mutation { signOut }").data();
    max.send(CHECK).refused("UNAUTHENTICATED");
    max.send("{ viewer { name } }").refused("UNAUTHENTICATED");

    // A change reads what the standby lacks, and its locks are the primary's.
    assert!(!olga.change(REVOKE) && olga.change("createTeam(organization: 'acme', slug: 'new')"));
    assert!(olga.change("addTeamMember(organization: 'acme', team: 'new', user: 'max')"));
    let mut holder = database.connect();
    holder.execute("BEGIN; SELECT pg_advisory_xact_lock(1734503217, 1)").unwrap();
    std::thread::scope(|scope| {
        let changing = scope.spawn(|| server.change("createPermission(key: 'a.b')"));
        eventually(|| database.count(WAITING) == 1);
        holder.execute("ROLLBACK").unwrap();
        assert!(changing.join().unwrap());
    });
    let log = std::fs::read_to_string(log).unwrap();
    assert!(!log.contains("ERROR"), "{log}");
}

#[test]
fn pgpool_gives_no_stale_answer() {
    the_primary_answers_behind_pgpool(&[]);
}

#[test]
fn pgpool_gives_no_stale_answer_when_it_balances_all_that_it_can() {
    the_primary_answers_behind_pgpool(&[
        "statement_level_load_balance=on",
        "disable_load_balance_on_write='off'",
        "write_function_list='nextval,setval'",
        "allow_sql_comments=on",
    ]);
}

#[test]
fn pgpool_gives_no_stale_answer_from_its_cache() {
    the_primary_answers_behind_pgpool(&["memory_cache_enabled=on"]);
}

#[test]
fn pgpool_gives_no_stale_answer_behind_a_pooler_in_transaction_mode() {
    let primary = Cluster::start(&["fsync=off"]);
    let database = acme_in(Database::within(&primary));
    let standby = primary.standby();
    standby.as_superuser("postgres").execute("SELECT pg_wal_replay_pause()").unwrap();
    let pgpool = Pooler::splitting(primary.port, standby.port, &[]);
    let pgbouncer = Pooler::before(pgpool.port, "transaction", 3);
    let server = Server::on(database.at_port(pgbouncer.port));
    assert_eq!(answers(&server), [true; 7]);
    assert!(server.change(REVOKE));
    assert_eq!(answers(&server), [false; 7]);
}

/// The server's statements are sent to a standby here as by a proxy that heeds no hint, and copies each setting.
#[test]
fn a_query_fails_on_a_standby_even_if_it_has_no_rows() {
    let primary = Cluster::start(&["fsync=off"]);
    let database = acme_in(Database::within(&primary));
    let standby = primary.standby();
    let (server, log) = Server::logging(database.clone(), &["--log", "trace", "--log-json"]);
    let start = std::fs::read_to_string(&log).unwrap().len();
    assert!(server.user("olga").change(REVOKE));
    assert_eq!(answers(&server), [false; 7]);
    drop(server);

    let mut raw = database.at_port(standby.port).connect();
    let log = std::fs::read_to_string(log).unwrap();
    let lines = log[start..].lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    let statements = lines.filter_map(|line| line["sql"].as_str().map(str::to_owned));
    let is_query = |sql: &String| ["SELECT", "WITH"].iter().any(|word| sql.starts_with(word)) && sql.contains('$');
    let mut tried = 0;
    for query in statements.filter(is_query).filter(|query| !query.contains("UPDATE")) {
        // Each value is null, so that most queries find nothing.
        let count = (1..).take_while(|number| query.contains(&format!("${number}"))).count();
        let execution = format!("PREPARE query AS {query}; EXECUTE query ({})", vec!["NULL"; count].join(", "));
        let failure = raw.execute(&format!("DEALLOCATE ALL; SET plan_cache_mode = force_generic_plan; {execution}"));
        tried += usize::from(failure.expect_err(&query).contains("this server is a standby"));
    }
    assert!(tried >= 15, "{tried}");
}
