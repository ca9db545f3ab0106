//! The `grantbook` binary, as a command and as a server.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    net::TcpStream,
    ops::Deref,
    path::PathBuf,
    process::{Child, ChildStdout, Command, Stdio},
    sync::Arc,
};

use super::{Client, Database, Engine};

pub const ADMIN_KEY: &str = "an-admin-key-that-only-the-tests-use";

/// The binary, untouched by the settings of whoever runs the tests.
pub fn grantbook() -> Command {
    // Another build can stand in, to see whether a test fails on it.
    let binary = std::env::var_os("GRANTBOOK_TEST_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_grantbook").into());
    let mut command = Command::new(binary);
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("GRANTBOOK_")) {
        command.env_remove(name);
    }
    command.stdin(Stdio::null());
    command
}

/// The same, unable to take more than this much memory.
pub fn capped(megabytes: usize) -> Command {
    after(&format!("ulimit -d {}", megabytes << 10))
}

/// The same, started by a shell once it has run `script`.
pub fn after(script: &str) -> Command {
    let (plain, mut command) = (grantbook(), Command::new("sh"));
    for (name, _) in plain.get_envs() {
        command.env_remove(name);
    }
    let script = format!("{script} && exec \"$0\" \"$@\"");
    command.args(["-c", &script]).arg(plain.get_program()).env("TOKIO_WORKER_THREADS", "2").stdin(Stdio::null());
    command
}

#[derive(Debug)]
pub struct Output {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn run(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Output { status: output.status.code(), out, err }
}

impl Output {
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "{self:#?}");
        self.out
    }

    #[track_caller]
    pub fn fails(self, words: &[&str]) -> String {
        assert!(self.status.is_some_and(|status| status != 0 && status != 101), "{self:#?}");
        words.iter().for_each(|word| assert!(self.err.contains(word), "{word:?} is not in {self:#?}"));
        self.err
    }
}

/// A running server. It stands in for a client with the instance's admin key.
pub struct Server {
    pub database: Arc<Database>,
    pub process: Child,
    printed: BufReader<ChildStdout>,
    admin: Client,
}

impl Server {
    /// A server on a new database that holds `policy`.
    pub fn with(engine: Engine, policy: &str) -> Self {
        let database = Database::new(engine);
        database.import(policy).succeeds();
        Self::on(Arc::new(database))
    }

    pub fn on(database: Arc<Database>) -> Self {
        Self::flagged(database, &[])
    }

    pub fn flagged(database: Arc<Database>, flags: &[&str]) -> Self {
        Self::start(database, |command| command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY).args(flags))
    }

    /// Like [`Self::flagged`], with the file that takes its log.
    pub fn logging(database: Arc<Database>, flags: &[&str]) -> (Self, PathBuf) {
        let path = database.folder().join("log");
        let log = File::create(&path).unwrap();
        (Self::start(database, |command| command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY).args(flags).stderr(log)), path)
    }

    pub fn start(database: Arc<Database>, configure: impl FnOnce(&mut Command) -> &mut Command) -> Self {
        Self::launch(grantbook(), database, configure)
    }

    pub fn launch(
        mut command: Command,
        database: Arc<Database>,
        configure: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Self {
        command.arg("serve").env("GRANTBOOK_DATABASE", &database.url).env("GRANTBOOK_LISTEN", "127.0.0.1:0");
        command.env("GRANTBOOK_LOG", "warn").current_dir(database.folder());
        let mut process = configure(&mut command).stdout(Stdio::piped()).spawn().unwrap();
        let printed = BufReader::new(process.stdout.take().unwrap());
        let mut server = Self { database, process, printed, admin: Client::new("", None) };
        let line = server.line_with("listening on");
        server.admin = Client::new(line.split(' ').find(|word| word.starts_with("http")).unwrap(), Some(ADMIN_KEY));
        server
    }

    /// Reads on to the next line of its output that has `words`.
    pub fn line_with(&mut self, words: &str) -> String {
        let line = (&mut self.printed).lines().map(Result::unwrap).find(|line| line.contains(words));
        line.unwrap_or_else(|| panic!("the server ended without printing {words:?}"))
    }

    /// Runs a `grantbook` command through it, with a caller's secret.
    pub fn run_as(&self, caller: &Client, arguments: &[&str]) -> Output {
        let mut command = grantbook();
        command.current_dir(self.database.folder()).args(arguments).args(["--server", &self.url]).env("no_proxy", "*");
        run(command.env("GRANTBOOK_KEY", caller.secret.as_ref().unwrap()))
    }

    /// The body of a route that needs a credential.
    pub fn fetch_as_admin(&self, path: &str) -> String {
        let response = Client::http().get(format!("{}{path}", self.url)).bearer_auth(ADMIN_KEY).send().unwrap();
        response.error_for_status().unwrap().text().unwrap()
    }

    /// A bare connection to it.
    pub fn dial(&self) -> std::io::Result<TcpStream> {
        let stream = TcpStream::connect(self.url.trim_start_matches("http://"))?;
        stream.set_read_timeout(Some(std::time::Duration::from_secs(60))).map(|()| stream)
    }

    /// The value of a line of `/metrics`, or 0.
    pub fn metric(&self, name: &str) -> usize {
        let (text, start) = (self.fetch("/metrics").1, format!("grantbook_{name} "));
        text.lines().find_map(|line| line.strip_prefix(&start)).map_or(0, |value| value.parse().unwrap())
    }

    /// Another server on the same database.
    pub fn twin(&self) -> Self {
        Self::on(self.database.clone())
    }

    /// Kills it. Returns its database, and what it printed that was not read yet.
    pub fn kill(mut self) -> (Arc<Database>, String) {
        self.process.kill().unwrap();
        (self.database.clone(), std::io::read_to_string(&mut self.printed).unwrap())
    }

    pub fn restarted(self) -> Self {
        Self::on(self.kill().0)
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.admin
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
