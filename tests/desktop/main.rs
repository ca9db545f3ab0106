//! The desktop app against a real server.

#![expect(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[path = "../support/mod.rs"]
#[expect(dead_code, unused_imports, reason = "the server's tests use the rest")]
mod support;

mod administering;
mod behaviour;
mod comparing;
mod directory;
mod flows;
mod history;
mod importing;
mod keyboard;
mod limited_admins;
mod matrix;
mod misleading;
mod people;
mod reviews;
mod scopes;
mod single_sign_on;
mod starting;
mod tidying;
mod window;

fn demo() -> support::Server {
    let policy = std::fs::read_to_string(support::repository("examples/demo.yaml")).unwrap();
    support::Server::with(support::Engine::Sqlite, &policy)
}
