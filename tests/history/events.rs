//! One cursor over all tenants.

use std::{
    collections::{BTreeMap, HashSet},
    sync::{
        RwLock,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
};

use super::*;

crate::on_both!(
    a_cursor_goes_on_also_from_an_empty_page,
    a_reader_and_a_receiver_miss_nothing_beside_writers_and_kills
);

fn a_cursor_goes_on_also_from_an_empty_page(engine: Engine) {
    let server = acme(engine);
    let (all, end) = read_events(&server, Value::Null);
    assert_eq!(HashSet::<_>::from_iter(all), HashSet::from_iter(server.pages("auditLog(", 1000, "id")));
    assert_eq!(read_events(&server, end.clone()), (Vec::new(), end.clone()));
    let mut socket = Socket::watching(&server, &format!("events(after: {end}) {{ cursor node {{ organization }} }}"));
    for slug in ["globex", "acme"] {
        server.change(&format!("createTeam(organization: '{slug}', slug: 'new')"));
        let event = socket.event().value();
        assert_eq!(
            [&event["node"]["organization"], &event["cursor"]],
            [&json!(slug), &read_events(&server, end.clone()).1]
        );
    }
    Socket::watching(&server.user("olga"), "events { cursor }").ends_with("FORBIDDEN");
    // Such a cursor is from another database, or from before a restore.
    for (cursor, code) in [("evt_3_1", "CONFLICT"), ("evt_99999_1", "CONFLICT"), ("3", "INVALID")] {
        server.send(&format!("{{ events(after: '{cursor}') {{ totalCount }} }}")).refused(code);
    }
}

#[test]
fn a_change_that_commits_late_is_not_missed_and_holds_up_no_other() {
    let server = acme(Engine::Postgres);
    let (_, start) = read_events(&server, Value::Null);
    let mut raw = server.database.connect();
    let stall = "CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NULL; END $$;
        CREATE CONSTRAINT TRIGGER stall AFTER INSERT ON projects INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION stall();
        SELECT pg_advisory_lock(7)";
    raw.execute(stall).unwrap();
    let end = std::thread::scope(|scope| {
        scope.spawn(|| {
            server
                .batch(&Vec::from_iter((0..900).map(|number| at_acme(&format!("createProject(slug: 'p{number}')")))))
                .data()
        });
        eventually(|| server.database.count(WAITING) == 1);
        server.change("createTeam(organization: 'globex', slug: 'later')");
        let (seen, end) = read_events(&server, start);
        assert_eq!(seen.len(), 1);
        raw.execute("SELECT pg_advisory_unlock(7)").unwrap();
        end
    });
    assert_eq!(read_events(&server, end).0.len(), 900);
}

fn a_reader_and_a_receiver_miss_nothing_beside_writers_and_kills(engine: Engine) {
    const WRITERS: usize = 16;
    let first = Server::with(
        engine,
        &format!("organizations: [{}]", (0..4).map(|it| format!("{{slug: t{it}}},")).collect::<String>()),
    );
    let (database, receiver) = (first.database.clone(), Receiver::start());
    let (_, start) = read_events(&first, Value::Null);
    let (_, secret) = create_webhook(&first, &receiver);
    let servers = [RwLock::new(first.twin()), RwLock::new(first)];
    let client = |number: usize| Client::clone(&servers[number % 2].read().unwrap());
    let (is_done, made) = (AtomicBool::new(false), AtomicUsize::new(0));

    let results = together(WRITERS + 2, |role| {
        let (mut seen, mut after) = (Vec::new(), start.clone());
        for turn in (0..).take_while(|_| !is_done.load(SeqCst)) {
            let send =
                |document: String| client(role + turn).try_post(&json!({"query": document.replace('\'', "\"")})).ok();
            if role < WRITERS {
                let change = format!(
                    "mutation {{ createTeam(input: {{organization: 't{}', slug: '{role}-{turn}'}}) {{ changeId }} }}",
                    turn % 4
                );
                let reply = send(change).filter(|reply| reply.code() == "OK");
                made.fetch_add(usize::from(reply.is_some()), SeqCst);
                seen.extend(reply.map(|reply| reply.value()["changeId"].as_str().unwrap().to_owned()));
                std::thread::sleep(std::time::Duration::from_millis(40));
            } else if role == WRITERS {
                let Some(reply) =
                    send(format!("{{ events(after: {after}) {{ nodes {{ id }} pageInfo {{ endCursor }} }} }}"))
                else {
                    continue;
                };
                let mut page = reply.value();
                seen.extend(column(&page, "id"));
                after = page["pageInfo"]["endCursor"].take();
                std::thread::sleep(std::time::Duration::from_millis(10));
            } else {
                // Two turns kill both servers, and so whichever is sending.
                let (writes, deliveries) = (made.load(SeqCst), receiver.taken().len());
                eventually(|| {
                    made.load(SeqCst) > writes + 50 && (turn % 2 == 1 || receiver.taken().len() > deliveries)
                });
                let successor = Server::on(database.clone());
                *servers[turn % 2].write().unwrap() = successor;
                is_done.store(turn == 3, SeqCst);
            }
        }
        (seen, after)
    });

    let (mut read, after) = results[WRITERS].clone();
    read.extend(read_events(&client(0), after).0);
    assert_eq!(read, read_events(&client(0), start).0);
    assert_eq!(read.len(), 1 + database.count("teams"));
    eventually(|| receiver.taken().last().is_some_and(|last| last.json()["data"]["id"] == **read.last().unwrap()));
    let deliveries = receiver.taken();
    assert_eq!(verified(&database, &secret, &deliveries), deliveries.len());
    let mut known = HashSet::new();
    let events =
        Vec::from_iter(deliveries.iter().filter(|it| known.insert(it.id())).map(|it| it.json()["data"].take()));
    assert_eq!(column(&Value::from(&events[..]), "id"), read);
    let changes: HashSet<String> = column(&Value::from(&events[..]), "changeId").into_iter().collect();
    assert!(results[..WRITERS].iter().flat_map(|(acknowledged, _)| acknowledged).all(|id| changes.contains(id)));
    let mut last = BTreeMap::new();
    for event in &events {
        let sequence = event["sequence"].as_i64().unwrap();
        assert!(last.insert(event["organization"].to_string(), sequence).is_none_or(|before| before + 1 == sequence));
    }
}
