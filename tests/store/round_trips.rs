//! How often each request waits for PostgreSQL, as counted on the wire.

use std::{
    io::{self, Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
    time::Duration,
};

use crate::support::*;

/// Stands before a PostgreSQL, and counts its `ReadyForQuery` messages. Each ends one round trip.
struct CountingProxy {
    port: u16,
    count: Arc<AtomicUsize>,
}

impl CountingProxy {
    fn before(database_port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy = Self { port: listener.local_addr().unwrap().port(), count: Arc::default() };
        let count = proxy.count.clone();
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let database = TcpStream::connect(("127.0.0.1", database_port)).unwrap();
                [&client, &database].iter().for_each(|stream| stream.set_nodelay(true).unwrap());
                let (mut from, mut to) = (client.try_clone().unwrap(), database.try_clone().unwrap());
                thread::spawn(move || io::copy(&mut from, &mut to).and_then(|_| to.shutdown(Shutdown::Both)));
                let count = count.clone();
                thread::spawn(move || relay_messages(database, client, &count));
            }
        });
        proxy
    }

    /// The least of several tries, since a connection prepares each statement first, and the server has work of its own.
    fn round_trips(&self, mut request: impl FnMut(usize)) -> usize {
        let tries = (0..6).map(|number| {
            let before = self.count.load(Ordering::SeqCst);
            request(number);
            self.count.load(Ordering::SeqCst) - before
        });
        tries.min().unwrap()
    }
}

fn relay_messages(mut database: TcpStream, mut client: TcpStream, count: &AtomicUsize) -> io::Result<()> {
    loop {
        let mut message = vec![0; 5];
        database.read_exact(&mut message)?;
        message.resize(1 + u32::from_be_bytes(message[1..].try_into().unwrap()) as usize, 0);
        database.read_exact(&mut message[5..])?;
        count.fetch_add(usize::from(message[0] == b'Z'), Ordering::SeqCst);
        client.write_all(&message)?;
    }
}

fn behind_proxy() -> (Server, CountingProxy) {
    let database = acme_in(Database::new(Engine::Postgres));
    let proxy = CountingProxy::before(Cluster::shared().port);
    let url = database.at_port(proxy.port).url.split('?').next().unwrap().to_owned();
    (Server::on(database.with_url(url + "?sslmode=disable&gssencmode=disable")), proxy)
}

#[test]
fn a_question_is_one_round_trip_unless_a_user_asks_about_others() {
    let (server, proxy) = behind_proxy();
    let about = "user: 'ada', organization: 'acme'";
    let questions = [
        format!("canAccess({about}, permission: 'crm.read')"),
        format!("canAccessMany(checks: [{{{about}, permission: 'crm.read'}}, {{{about}, permission: 'crm.write'}}])"),
        format!("effectivePermissions({about})"),
        format!("accessScope({about}, permission: 'crm.read') {{ projects }}"),
        format!("accessibleProjects({about}, permission: 'crm.read') {{ nodes {{ slug }} }}"),
        "permissionHolders(organization: 'acme', permission: 'crm.read') { nodes { key } }".to_owned(),
    ];
    let count = |caller: &Client, question: &String| proxy.round_trips(|_| drop(caller.get(question)));
    let keys = [server.key("CHECK", None), server.key("CHECK", Some("acme")), server.key("ADMIN", Some("acme"))];
    for caller in keys.iter().chain([&*server]) {
        assert_eq!(questions.each_ref().map(|question| count(caller, question)), [1; 6]);
    }
    let [ada, olga] = ["ada", "olga"].map(|user| server.user(user));
    assert_eq!(Vec::from_iter(questions[..5].iter().map(|question| count(&ada, question))), [1; 5]);
    // The answer is withheld until the user's privileges have been read, which is done outside the batch.
    assert_eq!(questions.each_ref().map(|question| count(&olga, question)), [5; 6]);
}

#[test]
fn a_grant_by_a_key_is_eight_round_trips() {
    let (server, proxy) = behind_proxy();
    let keys = [server.key("ADMIN", None), server.key("ADMIN", Some("acme"))];
    let [olga, max] = ["olga", "max"].map(|user| server.user(user));
    for (index, (caller, expected)) in
        [(&*server, 8), (&keys[0], 8), (&keys[1], 8), (&olga, 10), (&max, 15)].into_iter().enumerate()
    {
        let project = |number| format!("p{index}-{number}");
        (0..6).for_each(|number| {
            assert!(server.change(&format!("createProject(organization: 'acme', slug: '{}')", project(number))))
        });
        let count = proxy.round_trips(|number| {
            let grant =
                format!("organization: 'acme', user: 'cy', permission: 'crm.read', project: '{}'", project(number));
            assert!(caller.change(&format!("grantPermission({grant})")));
        });
        assert_eq!(count, expected, "caller {index}");
    }
}

#[test]
fn idle_subscriptions_share_one_round_trip_a_second() {
    let (server, proxy) = behind_proxy();
    let users = ["ada", "ben", "max", "olga"].map(|user| server.user(user));
    let watching = |user| Socket::watching(user, "accessChanged { organizations }");
    let mut sockets = Vec::from_iter(users.iter().cycle().take(20).map(watching));
    sockets.iter_mut().for_each(|socket| drop(socket.event()));
    // Each of them polling by itself would take 80.
    let count = proxy.round_trips(|_| thread::sleep(Duration::from_millis(1_100)));
    assert!((1..=2).contains(&count), "{count}");
}
