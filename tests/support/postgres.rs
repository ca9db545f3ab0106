//! A throwaway PostgreSQL.

use std::{
    io::{BufRead, BufReader, Write},
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::LazyLock,
};

use diesel::{Connection, PgConnection};

use super::{database::Raw, free_port, repository};

/// It ends when its script's standard input closes, and so at the latest with this process.
pub struct Cluster {
    script: Child,
    folder: PathBuf,
    pub port: u16,
}

impl Cluster {
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Cluster> = LazyLock::new(|| Cluster::start(&["fsync=off"]));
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

    pub fn certificate(&self) -> PathBuf {
        self.folder.join("data/server.crt")
    }
}

fn reply(script: &mut Child) -> String {
    let line = BufReader::new(script.stdout.as_mut().unwrap()).lines().next();
    line.unwrap_or_else(|| panic!("PostgreSQL did not start; the cause is printed above")).unwrap()
}
