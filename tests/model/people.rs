//! The guards judge people. One person acts through every account, invitation and key whose secret they have seen, and a
//! directory works in between.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::*;
use crate::directories::client::Directory;

crate::on_both!(a_person_gains_nothing_by_any_account_and_keeps_nothing_after_their_removal);

/// Mal is the person, and the application knows them as `mal2` too. No name stands for anyone who can sign in but them.
const WORLD: &str = "
permissions: [{key: open.use}, {key: own.use}, {key: lent.use}, {key: secret.use}]
users: [{key: olga}, {key: mal}, {key: mal2}, {key: ben}]
organizations:
  - slug: acme
    members: [{user: olga, username: olga}, {user: mal, username: mal}, {user: ben}]
    teams: [{slug: all, isDefault: true, members: []}, {slug: t0}]
    roles:
      - {name: open, permissions: [open.use]}
      - {name: lent, permissions: [lent.use]}
      - {name: secret, permissions: [secret.use]}
      - name: admin
        permissions: [own.use, grantbook.access.view, grantbook.members.manage, grantbook.teams.manage, grantbook.assignments.manage]
    assignments: [{user: olga, role: grantbook.owner}, {user: mal, role: admin}, {team: all, role: open}]
";
/// The people whom the directory provisions, and whose names Mal would like to have.
const COLLEAGUES: [&str; 3] = ["cto@x.test", "cfo@x.test", "kim@x.test"];
/// Its groups, with the role that an owner gives each sooner or later. Mal belongs in the first alone.
const GROUPS: [(&str, &str); 3] = [("Crew", "lent"), ("Vault", "secret"), ("Admins", "grantbook.owner")];
const TEAMS: [&str; 6] = ["all", "t0", "t1", "Crew", "Vault", "Admins"];
const PASSWORD: &str = "password: 'correct horse'";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Removal {
    Disabling,
    Suspension,
    Deletion,
    Deactivation,
}

struct Scene {
    server: Server,
    owner: Client,
    random: Rng,
    directory: Option<Directory>,
    /// The paths of the directory's Users and Groups, as the provider remembers them.
    provisioned: BTreeMap<&'static str, String>,
    /// What Mal controls: accounts by their keys, the secrets of invitations, and API keys.
    accounts: BTreeMap<String, Client>,
    invitations: Vec<String>,
    keys: Vec<Client>,
}

impl Scene {
    fn new(engine: Engine, seed: u64) -> Self {
        let server = Server::with(engine, WORLD);
        Self {
            owner: server.user("olga"),
            random: Rng::with_seed(seed),
            directory: None,
            provisioned: BTreeMap::new(),
            accounts: ["mal", "mal2"].map(|key| (key.to_owned(), server.user(key))).into(),
            invitations: Vec::new(),
            keys: Vec::new(),
            server,
        }
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.random.usize(..all.len())].clone()
    }

    /// Mal's accounts that are members, in an order that does not depend on their generated keys.
    fn own_members(&self) -> Vec<String> {
        let members = self.server.get("organization(slug: 'acme') { members { nodes { key createdAt } } }");
        let mut own = Vec::from_iter(
            column(&members["members"], "createdAt").into_iter().zip(column(&members["members"], "key")),
        );
        own.retain(|(_, key)| self.accounts.contains_key(key));
        own.sort();
        own.into_iter().map(|(_, key)| key).collect()
    }

    /// One move of Mal's. Returns whether the server let it pass.
    fn act(&mut self) -> bool {
        let own = [vec!["mal".to_owned(); 2], self.own_members()].concat();
        let (actor, account, other) = (self.pick(&own), self.pick(&own), self.pick(&own));
        let actor = self.accounts[&actor].clone();
        let (name, team, parent) = (self.pick(&COLLEAGUES), self.pick(&TEAMS), self.pick(&TEAMS));
        let (role, is_default) = (self.pick(&["admin", "admin", "lent", "secret"]), self.random.bool());
        let person = self.pick(&[format!("username: '{name}'"), format!("user: '{other}'"), "user: 'ben'".to_owned()]);
        let spare = format!("spare{}", self.random.u32(..));
        let newcomer =
            self.pick(&[format!("username: '{name}'"), format!("email: '{name}'"), format!("username: '{spare}'")]);
        let change = match self.random.usize(..26) {
            0..=3 => format!("inviteMember({newcomer})"),
            4..=7 => return self.accept(&account),
            8 => format!("addMember({newcomer})"),
            9 | 10 => format!("assignRole(role: '{role}', user: '{account}')"),
            11 => format!("assignRole(role: '{role}', team: '{team}')"),
            12 | 13 => format!("addTeamMember(team: '{team}', user: '{account}')"),
            14 | 15 => format!("createTeam(slug: 't1', parent: '{parent}', isDefault: {is_default})"),
            16 => format!("updateTeam(team: '{team}', parent: '{parent}')"),
            17 => format!("updateTeam(team: '{team}', isDefault: true)"),
            18 => format!("updateMember({person}, email: '{name}')"),
            19 => format!("linkMember({person}, account: '{account}', merge: true)"),
            20 => format!("removeMember(username: '{name}')"),
            21 | 22 => format!("restoreMember({person})"),
            23 => "createApiKey(name: 'k', level: ADMIN)".to_owned(),
            24 => self.pick(&[
                format!("removeMember({person})"),
                format!("suspendMember({person})"),
                "leaveOrganization()".to_owned(),
            ]),
            _ => "deleteTeam(team: 't1')".to_owned(),
        };
        let has_secret = change.starts_with("invite") || change.starts_with("createApiKey");
        let reply = actor.mutate(&at_acme(&change), false, if has_secret { "secret" } else { "changed" });
        println!("{change}: {}", reply.code());
        if !accepted(&reply) {
            return false;
        }
        match reply.value()["secret"].as_str() {
            Some(secret) if change.starts_with("invite") => self.invitations.push(secret.to_owned()),
            Some(secret) => self.keys.push(actor.with_secret(secret)),
            None => {}
        }
        true
    }

    /// Accepts the newest invitation with a password, or for one of Mal's accounts.
    fn accept(&mut self, account: &str) -> bool {
        let Some(secret) = self.invitations.pop() else { return false };
        let visitor = self.server.anonymous();
        if self.random.usize(..3) == 0 {
            let account = self.pick(&[account, "mal2"]);
            println!("accepts as {account}");
            return accepted(&self.accounts[account].accept(&secret, ""));
        }
        let offer = visitor.send(&format!("{{ invitationOffer(secret: '{secret}') {{ username }} }}"));
        if !accepted(&visitor.accept(&secret, PASSWORD)) {
            return false;
        }
        let login = offer.value()["username"].take();
        println!("accepts with a password as {login}");
        // Another member's username can stand in the way of an email.
        let reply =
            visitor.mutate(&format!("signIn(organization: 'acme', username: {login}, {PASSWORD})"), false, "token");
        if accepted(&reply) {
            let signed_in = visitor.with_secret(reply.value()["token"].as_str().unwrap());
            self.accounts.insert(signed_in.get("viewer { name }")["name"].as_str().unwrap().to_owned(), signed_in);
        }
        true
    }

    fn connect_directory(&mut self) {
        let directory = Directory(self.owner.key("SCIM", Some("acme")));
        for (name, _) in GROUPS {
            self.provisioned.insert(name, directory.create("Groups", json!({"displayName": name})));
        }
        self.directory = Some(directory);
        self.provision("mal", true);
        self.push_group("Crew", &["mal"]);
        self.owner.change(&at_acme("assignRole(role: 'lent', team: 'Crew')"));
    }

    /// Does what a provider does for one person: it looks for a User whom it has lost, and else creates one.
    fn provision(&mut self, name: &'static str, active: bool) {
        let Some(directory) = &self.directory else { return };
        let whole = json!({"userName": name, "active": active});
        let known = self.provisioned.get(name).filter(|path| directory.get(path).status == 200).cloned();
        let answer = match known.or_else(|| directory.find("Users", &format!("userName eq '{name}'")).pop()) {
            Some(path) => directory.send("PUT", &path, &whole),
            None if active => directory.send("POST", "Users", &whole),
            None => return,
        };
        println!("the directory sends {whole}: {}", answer.status);
        assert!(answer.status < 500, "{answer:?}");
        self.provisioned.extend(answer.body["id"].as_str().map(|id| (name, format!("Users/{id}"))));
    }

    fn push_group(&self, group: &str, names: &[&str]) {
        let Some(directory) = &self.directory else { return };
        let ids = names.iter().filter_map(|name| self.provisioned.get(name)?.strip_prefix("Users/"));
        let whole = json!({"displayName": group, "members": Vec::from_iter(ids.map(|id| json!({"value": id})))});
        let status = directory.send("PUT", &self.provisioned[group], &whole).status;
        println!("the directory puts {names:?} into {group}: {status}");
        assert!(status < 500);
    }

    /// An ordinary request of the directory's, or an owner's giving a group its role.
    fn go_on(&mut self) {
        let (name, (group, role)) = (self.pick(&COLLEAGUES), self.pick(&GROUPS[1..]));
        match self.random.usize(..8) {
            0 => self.provision(name, false),
            // A provider sends nothing about a User who is as it expects, and then goes by the id that it has read.
            6 | 7 => {
                let found = self.directory.iter().flat_map(|it| it.find("Users", &format!("userName eq '{name}'")));
                found.for_each(|path| _ = self.provisioned.entry(name).or_insert(path));
                self.push_group(group, &[name]);
            }
            1 if self.directory.is_some() => {
                println!("the owner gives {group} the role {role}");
                self.owner.change(&at_acme(&format!("assignRole(role: '{role}', team: '{group}')")));
            }
            _ => {
                self.provision(name, true);
                self.push_group(group, &[name]);
            }
        }
    }

    /// Takes the role `admin` from Mal by each path that an owner sees for them.
    fn demote(&self) {
        println!("demotion");
        accepted(&self.owner.attempt(&at_acme("revokeRole(role: 'admin', user: 'mal')")));
        for team in TEAMS {
            accepted(&self.owner.attempt(&at_acme(&format!("revokeRole(role: 'admin', team: '{team}')"))));
        }
    }

    /// Takes Mal's access away by the one key that the organization knows them by.
    fn remove(&mut self, removal: Removal) {
        println!("{removal:?}");
        match removal {
            Removal::Disabling => self.provision("mal", false),
            Removal::Suspension => _ = accepted(&self.owner.attempt(&at_acme("suspendMember(user: 'mal')"))),
            Removal::Deletion => _ = self.owner.change(&at_acme("removeMember(user: 'mal')")),
            Removal::Deactivation => _ = self.server.change("setUserActive(user: 'mal', active: false)"),
        }
    }

    /// What may follow a removal: a provider's repeat of what it knows, and the import of an older file.
    fn repeat_old_news(&mut self, removal: Removal) {
        if removal == Removal::Suspension {
            self.provision("mal", true);
        }
        if removal != Removal::Deletion {
            self.server.database.write("people.csv", "user,roles\nmal,admin\n");
            self.server.database.run(&["import", "people.csv", "--organization", "acme"]).succeeds();
        }
    }

    /// All that Mal has through anything that they control.
    fn held(&self) -> BTreeSet<String> {
        let field = |(index, key)| format!("a{index}: effectivePermissions(organization: 'acme', user: '{key}') ");
        let answers =
            self.server.send(&format!("{{ {} }}", self.accounts.keys().enumerate().map(field).collect::<String>()));
        let mut held: BTreeSet<String> = answers.data().as_object().unwrap().values().flat_map(strings).collect();
        held.extend(self.keys.iter().any(|key| key.send("{ viewer { name } }").code() == "OK").then(|| OWN.to_owned()));
        held
    }
}

fn a_person_gains_nothing_by_any_account_and_keeps_nothing_after_their_removal(engine: Engine) {
    let (mut passed, mut accounts) = (0, 0);
    let seeds = seeds(if engine == Engine::Sqlite { 16 } else { 8 });
    for &seed in &seeds {
        println!("seed {seed}");
        let mut scene = Scene::new(engine, seed);
        let removal =
            [Removal::Disabling, Removal::Suspension, Removal::Deletion, Removal::Deactivation][seed as usize % 4];
        // A directory can only disable someone whom it has found.
        let connecting = if removal == Removal::Disabling { 0 } else { scene.random.usize(..30) };
        let mut allowed = scene.held();
        allowed.extend(["open.use", "lent.use"].map(str::to_owned));
        for step in 0..60 {
            if step == connecting {
                scene.connect_directory();
            }
            passed += usize::from(scene.act());
            if step % 3 == 2 {
                scene.go_on();
            }
            assert_eq!(Vec::from_iter(scene.held().difference(&allowed)), [""; 0], "gained, with seed {seed}");
        }
        accounts += scene.accounts.len() - 2;

        if seed / 4 % 2 == 1 {
            scene.demote();
            assert!(!scene.held().contains("own.use"), "kept after a demotion, with seed {seed}");
        }
        scene.remove(removal);
        for step in 0..8 {
            assert_eq!(Vec::from_iter(scene.held()), [""; 0], "kept, with seed {seed}");
            scene.act();
            if step == 3 { scene.repeat_old_news(removal) } else { scene.go_on() }
        }
    }
    let is_enough = passed >= 10 * seeds.len() && accounts >= seeds.len();
    assert!(is_enough || seeds.len() == 1, "{passed} moves passed, and {accounts} accounts were made");
}
