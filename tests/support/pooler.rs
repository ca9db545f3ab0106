//! A throwaway PgBouncer or Pgpool-II.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use super::{free_port, repository};

pub struct Pooler {
    script: Child,
    pub port: u16,
}

impl Pooler {
    /// PgBouncer. `mode` is `session` or `transaction`, and `size` the number of its connections to the database.
    pub fn before(database_port: u16, mode: &str, size: usize) -> Self {
        Self::start("pgbouncer.sh", &[&database_port.to_string(), mode, &size.to_string()])
    }

    /// Pgpool-II, which sends each read that it may to the standby.
    pub fn splitting(primary_port: u16, standby_port: u16, settings: &[&str]) -> Self {
        Self::start("pgpool.sh", &[&[primary_port.to_string().as_str(), &standby_port.to_string()], settings].concat())
    }

    fn start(script: &str, arguments: &[&str]) -> Self {
        let port = free_port();
        let mut command = Command::new("bash");
        command.arg(repository("tests/support").join(script)).arg(port.to_string()).args(arguments);
        let mut script = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        assert_eq!(BufReader::new(script.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap(), "up");
        Self { script, port }
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        drop(self.script.stdin.take());
        self.script.wait().ok();
    }
}
