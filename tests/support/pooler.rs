//! A throwaway PgBouncer.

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
    /// `mode` is `session` or `transaction`, and `size` the number of its connections to the database.
    pub fn before(database_port: u16, mode: &str, size: usize) -> Self {
        let port = free_port();
        let mut command = Command::new("bash");
        command.arg(repository("tests/support/pgbouncer.sh"));
        command.args([port.to_string(), database_port.to_string(), mode.to_owned(), size.to_string()]);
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
