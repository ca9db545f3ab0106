//! A throwaway PostgreSQL.

use std::{
    io::{BufRead, BufReader, Write},
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::LazyLock,
};

use diesel::{Connection, PgConnection};

use super::{database::Raw, free_port, repository};

/// The password "secret", hashed once. The usual 4,096 times would be most of the cost of a connection.
const QUICK_SECRET: &str = "SCRAM-SHA-256$1:c2FsdA==$wN56iZgRmJc8bLR+mwOwuVJuCvu3CIrVguKdgdp7J6s=:\
                          ywJYVz0nm/y3tcyI3qXB89hBjaX1PJEJLUzrN3+/5aM=";

/// It ends when its script's standard input closes, and so at the latest with this process.
pub struct Cluster {
    script: Child,
    folder: PathBuf,
    pub port: u16,
}

impl Cluster {
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Cluster> = LazyLock::new(|| {
            let cluster = Cluster::start(&["fsync=off", "autovacuum=off"]);
            for role in ["grantbook", "postgres"] {
                let statement = format!("ALTER ROLE {role} PASSWORD '{QUICK_SECRET}'");
                cluster.as_superuser("postgres").execute(&statement).unwrap();
            }
            cluster
        });
        &SHARED
    }

    pub fn start(settings: &[&str]) -> Self {
        Self::launch(Command::new("bash"), settings)
    }

    /// A hot standby that has all that this one has now.
    pub fn standby(&self) -> Self {
        let mut command = Command::new("bash");
        command.env("STANDBY_OF", self.port.to_string());
        Self::launch(command, &[])
    }

    pub fn as_superuser(&self, database: &str) -> Raw {
        Raw::Postgres(PgConnection::establish(&self.url("postgres", database)).unwrap())
    }

    fn launch(mut command: Command, settings: &[&str]) -> Self {
        let port = free_port();
        command.arg(repository("tests/support/postgres.sh")).arg(port.to_string()).args(settings);
        let mut script = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { folder: reply(&mut script).into(), script, port }
    }

    /// Gives the script one of its orders, and waits until it is done.
    pub fn order(&mut self, order: &str) {
        writeln!(self.script.stdin.as_mut().unwrap(), "{order}").unwrap();
        reply(&mut self.script);
    }

    pub fn url(&self, role: &str, database: &str) -> String {
        format!("postgres://{role}:secret@127.0.0.1:{}/{database}?sslmode=disable", self.port)
    }

    pub fn data_folder(&self) -> PathBuf {
        self.folder.join("data")
    }

    pub fn certificate(&self) -> PathBuf {
        self.folder.join("data/server.crt")
    }
}

fn reply(script: &mut Child) -> String {
    let line = BufReader::new(script.stdout.as_mut().unwrap()).lines().next();
    line.unwrap_or_else(|| panic!("PostgreSQL did not start; the cause is printed above")).unwrap()
}
