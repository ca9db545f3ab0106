//! What the tests drive the product with: real databases, the real binary, and HTTP.

mod client;
mod database;
mod pooler;
mod postgres;
mod receiver;
mod server;
mod socket;

pub use client::{Client, Reply, column, strings};
pub use database::{Database, Engine, Raw, WAITING};
pub use pooler::Pooler;
pub use postgres::Cluster;
pub use receiver::{Delivery, Receiver};
pub use server::{ADMIN_KEY, Output, Server, after, capped, grantbook, run};
pub use socket::Socket;

/// Makes each of these functions of an [`Engine`] a test on each database.
#[macro_export]
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {$(
        mod $test {
            #[test]
            fn sqlite() {
                super::$test($crate::support::Engine::Sqlite);
            }

            #[test]
            fn postgres() {
                super::$test($crate::support::Engine::Postgres);
            }
        }
    )*};
}

/// Runs `work` for each of `count` numbers, on threads that start together.
pub fn together<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let start = std::sync::Barrier::new(count);
    std::thread::scope(|scope| {
        let (start, work) = (&start, &work);
        let run = |number| {
            scope.spawn(move || {
                start.wait();
                work(number)
            })
        };
        (0..count).map(run).collect::<Vec<_>>().into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Waits for something that happens by itself. The minute only keeps a failing test from hanging.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !holds() {
        assert!(start.elapsed().as_secs() < 60, "it never happened");
        std::thread::sleep(std::time::Duration::from_millis(25));
    }
}

/// A file of the repository.
pub fn repository(path: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// This moment, as the API takes it.
pub fn now() -> String {
    chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Micros, true)
}

#[track_caller]
pub fn has_all(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in:\n{text}"));
}

/// The change, made in the organization acme.
pub fn at_acme(change: &str) -> String {
    change.replacen('(', "(organization: 'acme', ", 1)
}

pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A server with two tenants: acme, owned by olga and managed by max, and globex, owned by gil. Ada is in both.
pub fn acme(engine: Engine) -> Server {
    Server::on(acme_in(Database::new(engine)))
}

/// Puts those tenants into a database.
pub fn acme_in(database: Database) -> std::sync::Arc<Database> {
    database.import(include_str!("acme.yaml")).succeeds();
    database.into()
}

/// One of the Python programs that `python.sh` installs.
pub fn python(program: &str) -> std::process::Command {
    let mut command = std::process::Command::new("bash");
    command.arg(repository("tests/support/python.sh")).arg(program).stdin(std::process::Stdio::null());
    command
}
