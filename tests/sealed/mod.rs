//! No peeking: every query, mutation and nested field, as callers who must not get far.

mod crawl;

use std::collections::{BTreeMap, BTreeSet};

use crawl::{Crawl, Schema, crawl, name};

use crate::support::*;

crate::on_both!(
    to_an_admin_another_tenant_is_like_one_that_does_not_exist,
    plain_members_and_lesser_keys_administer_nothing,
    no_path_through_the_schema_shows_what_the_caller_may_not_see,
    a_read_only_key_sees_what_its_level_sees_and_changes_nothing,
    another_tenants_cursor_and_search_words_reveal_nothing,
);

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// In these a secret or the caller decides the tenant. The tests of credentials, of people and of requests cover them.
const SESSION: [&str; 7] = [
    "signIn",
    "signOut",
    "invitationOffer",
    "acceptInvitation",
    "leaveOrganization",
    "requestAccess",
    "withdrawAccessRequest",
];

/// These need a WebSocket. The tests of subscriptions try them as the same callers.
const SUBSCRIPTIONS: [&str; 2] = ["accessChanged", "auditFeed"];

struct Scene {
    server: Server,
    schema: Schema,
    /// Each root field's rule, and the field with its arguments.
    roots: Vec<(&'static str, String)>,
    hidden_key: String,
    hidden_hash: String,
    /// A change in the hidden tenant, and one in ours.
    changes: [String; 2],
    /// The ids of a review, an item and a request in the hidden tenant, and of those in ours.
    opened: [[String; 3]; 2],
}

/// Opens a review and a request in a tenant, and returns the ids of the review, its first item and the request.
fn open_review_and_request(server: &Server, organization: &str) -> [String; 3] {
    let word = if organization == "ours" { "colleague" } else { "hidden" };
    let start = format!("startReview(organization: '{organization}', name: '{word} review')");
    let review = server.mutate(&start, false, "id items { nodes { id } }").value();
    let ask =
        format!("requestAccess(organization: '{organization}', permission: 'spare.thing', reason: '{word} reason')");
    let request = server.user("colleague-shared").mutate(&ask, false, "id").value();
    [&review, &review["items"]["nodes"][0], &request].map(|it| it["id"].as_str().unwrap().to_owned())
}

impl Scene {
    fn new(engine: Engine) -> Self {
        let server = Server::with(engine, include_str!("world.yaml"));
        let key = server.mutate(
            "createApiKey(organization: 'hidden-org', name: 'hidden-key', level: ADMIN)",
            false,
            "apiKey { id }",
        );
        let hidden_key = key.value()["apiKey"]["id"].to_string();
        for (organization, person) in [("ours", 1), ("hidden-org", 2)] {
            server.invite(&format!("organization: '{organization}', user: 'grantbook.person.{person}'"));
            let username = if person == 1 { "personal-colleague" } else { "hidden-username" };
            let guess = format!("signIn(organization: '{organization}', username: '{username}', password: 'wrong')");
            server.anonymous().mutate(&guess, false, "token").refused("UNAUTHENTICATED");
        }
        let role =
            server.get("organization(slug: 'hidden-org') { role(name: 'hidden-custom') { permissionSet { hash } } }");
        let hidden_hash = role["role"]["permissionSet"]["hash"].to_string();
        server
            .batch(&["createOrganization(slug: 'hidden-gone')", "deleteOrganization(organization: 'hidden-gone')"])
            .data();
        let (url, then) = (format!("'{}'", Receiver::start().url), now());
        let hook =
            server.mutate(&format!("createWebhook(url: {url})"), false, "webhook { id }").value()["webhook"]["id"]
                .to_string();
        server.mutate(&format!("setWebhookEnabled(webhook: {hook}, enabled: false)"), false, "id").data();
        eventually(|| server.database.count("webhooks WHERE leased_until > 0") == 0);
        let changes = ["hidden-org", "ours"]
            .map(|slug| server.change_id(&format!("createProject(organization: '{slug}', slug: 'spare')")));
        let opened = ["hidden-org", "ours"].map(|slug| open_review_and_request(&server, slug));
        server
            .mutate("startReview(organization: 'ours', name: 'Named', reviewers: ['colleague-owner'])", false, "id")
            .data();
        server.change("createRole(organization: 'hidden-org', name: 'hidden-unused')");
        let finding = server.get("findings(organization: 'hidden-org') { list { nodes { id } } }")["list"]["nodes"][0]
            ["id"]
            .to_string();
        let [review, item, request] = opened[0].each_ref().map(|id| format!("'{id}'"));
        let [change, then, now] = [&changes[0], &then, &now()].map(|text| format!("'{text}'"));
        let roots = lines(include_str!("roots.txt")).map(|line| line.split_once(' ').unwrap()).map(|(rule, call)| {
            (
                rule,
                call.trim()
                    .replace("$org", "organization: 'hidden-org'")
                    .replace("$key", &hidden_key)
                    .replace("$hash", &hidden_hash)
                    .replace("$change", &change)
                    .replace("$then", &then)
                    .replace("$now", &now)
                    .replace("$review", &review)
                    .replace("$item", &item)
                    .replace("$request", &request)
                    .replace("$finding", &finding)
                    .replace("$url", &url)
                    .replace("$hook", &hook),
            )
        });
        Self { schema: Schema::of(&server), roots: roots.collect(), server, hidden_key, hidden_hash, changes, opened }
    }

    fn is_query(&self, call: &str) -> bool {
        self.schema.fields("Query").iter().any(|field| field == name(call))
    }

    fn call(&self, caller: &Client, call: &str) -> Reply {
        let (operation, object) = if self.is_query(call) { ("query", "Query") } else { ("mutation", "Mutation") };
        let allowed = if name(call) == "explainAccess" {
            "{ allowed reason }".into()
        } else {
            self.schema.glance(object, name(call))
        };
        caller.send(&format!("{operation} {{ {call} {allowed} }}"))
    }

    fn dry(&self, call: &str) -> String {
        let previews = !self.is_query(call) && self.schema.takes("Mutation", name(call), "dryRun");
        if previews { format!("{}, dryRun: true)", &call[..call.len() - 1]) } else { call.to_owned() }
    }

    /// That of someone who is in both tenants and administers the instance, bound to "ours".
    fn bound_token(&self) -> Client {
        self.server.change("updateUser(user: 'colleague-shared', instanceAdmin: true)");
        let issued =
            self.server.mutate("issueUserToken(user: 'colleague-shared', organization: 'ours')", false, "token");
        self.server.with_secret(issued.value()["token"].as_str().unwrap())
    }

    /// The admins of the tenant "ours".
    fn admins(&self) -> [Client; 2] {
        [self.server.user("colleague-owner"), self.server.key("ADMIN", Some("ours"))]
    }
}

/// A call aimed at the tenant "ours" instead.
fn at_ours(call: &str) -> String {
    let names = [
        ("hidden-org", "ours"),
        ("hidden-username", "personal-colleague"),
        ("hidden-alias", "personal-colleague"),
        ("hidden-user", "colleague-shared"),
        ("hidden-project", "red"),
        ("hidden-team", "colleague-team"),
        ("hidden-role", "editor"),
        ("hidden-custom", "colleague-role"),
        ("search: 'hidden'", "first: 100"),
    ];
    names.iter().fold(call.to_owned(), |call, (hidden, ours)| call.replace(hidden, ours))
}

/// The rule of each field, by type and field.
fn rules(schema: &Schema) -> BTreeMap<(String, String), &'static str> {
    let mut rules = BTreeMap::new();
    let listed: Vec<(&str, &str)> =
        lines(include_str!("rules.txt")).map(|line| line.split_once(' ').unwrap()).collect();
    for object in schema.objects() {
        let has_own = listed.iter().any(|(pattern, _)| *pattern == object);
        let matches = |pattern: &str| {
            pattern == object || (!has_own && pattern.strip_prefix('*').is_some_and(|end| object.ends_with(end)))
        };
        for (rule, fields) in
            listed.iter().filter(|(pattern, _)| matches(pattern)).map(|(_, rest)| rest.split_once(": ").unwrap())
        {
            rules.extend(fields.split(' ').map(|field| ((object.to_owned(), field.to_owned()), rule)));
        }
    }
    rules
}

#[test]
fn every_field_has_a_rule() {
    let Scene { schema, roots, .. } = &Scene::new(Engine::Sqlite);
    let mut ruled: BTreeSet<String> =
        rules(schema).into_keys().map(|(object, field)| format!("{object}.{field}")).collect();
    ruled.extend(roots.iter().map(|(_, call)| name(call)).chain(SESSION).chain(SUBSCRIPTIONS).map(str::to_owned));
    let label = |object: &str, field: String| {
        if ["Query", "Mutation", "Subscription"].contains(&object) { field } else { format!("{object}.{field}") }
    };
    let fields: BTreeSet<String> = schema
        .objects()
        .flat_map(|object| schema.fields(object).into_iter().map(move |field| label(object, field)))
        .collect();
    assert_eq!(Vec::from_iter(&fields ^ &ruled), [""; 0], "these are in only one of the schema and tests/sealed/*.txt");
}

fn to_an_admin_another_tenant_is_like_one_that_does_not_exist(engine: Engine) {
    let scene = Scene::new(engine);
    let mut callers = Vec::from(scene.admins());
    callers.extend([scene.server.user("plain"), scene.server.key("CHECK", Some("ours")), scene.bound_token()]);
    let absent = |text: &str| {
        let unknown = |text: &str| format!("\"{}\"", "0".repeat(text.len() - 2));
        let text = [&scene.hidden_key, &scene.hidden_hash]
            .iter()
            .fold(text.to_owned(), |text, id| text.replace(id.trim_matches('"'), unknown(id).trim_matches('"')));
        let text = scene.opened[0].iter().fold(text, |text, id| text.replace(id, &format!("{id}0")));
        text.replace("hidden", "absent").replace(&scene.changes[0], "chg_0000000000000000000000")
    };
    let before = scene.server.database.dump();
    for (_, call) in &scene.roots {
        // Naming the other tenant's things within one's own must not reach them either.
        let within_ours = Some(call.replace("hidden-org", "ours")).filter(|call| call.contains("hidden"));
        for (call, caller) in [Some(call.clone()), within_ours]
            .iter()
            .flatten()
            .flat_map(|call| callers.iter().map(move |caller| (call, caller)))
        {
            let (reply, missing) =
                (scene.call(caller, call).0.to_string(), scene.call(caller, &absent(call)).0.to_string());
            assert_eq!(absent(&reply), missing, "{call}");
        }
        scene.call(&scene.server.anonymous(), call).refused("UNAUTHENTICATED");
    }
    assert_eq!(scene.server.database.dump(), before);
    // Each call is sound: it works for a caller who may make it.
    scene
        .roots
        .iter()
        .for_each(|(_, call)| assert!(!scene.call(&scene.server, &scene.dry(call)).value().is_null(), "{call}"));
}

fn plain_members_and_lesser_keys_administer_nothing(engine: Engine) {
    let scene = Scene::new(engine);
    let (admins, plain) = (scene.admins(), scene.server.user("plain"));
    let own_key = admins[1].get("apiKeys { nodes { id } }")["nodes"][0]["id"].to_string();
    let check_keys = [scene.server.key("CHECK", Some("ours")), scene.server.key("CHECK", None)];
    let directory = scene.server.key("SCIM", Some("ours"));
    let before = scene.server.database.dump();
    for (_, call) in &scene.roots {
        let call = at_ours(call).replace(&scene.hidden_key, &own_key);
        assert_eq!(scene.call(&directory, &call).code(), "FORBIDDEN", "{call}");
    }
    for (rule, call) in scene.roots.iter().filter(|(rule, _)| *rule != "anyone") {
        let call = at_ours(call).replace(&scene.changes[0], &scene.changes[1]).replace(&scene.hidden_key, &own_key);
        let call =
            scene.opened[0].iter().zip(&scene.opened[1]).fold(call, |call, (hidden, ours)| call.replace(hidden, ours));
        let mut refused = Vec::from_iter([&plain].into_iter().filter(|_| *rule != "member"));
        refused.extend(check_keys.iter().filter(|_| *rule != "question"));
        refused.extend(admins.iter().filter(|_| *rule == "instance"));
        for caller in refused {
            assert_eq!(scene.call(caller, &call).code(), "FORBIDDEN", "{call}");
        }
        if *rule == "question" {
            scene.call(&check_keys[1], &call).data();
        }
    }
    assert_eq!(scene.server.database.dump(), before);
}

fn no_path_through_the_schema_shows_what_the_caller_may_not_see(engine: Engine) {
    let scene = Scene::new(engine);
    let (rules, [owner, admin_key]) = (rules(&scene.schema), scene.admins());
    owner.key("ADMIN", Some("ours")).key("CHECK", None);
    let queries = scene.roots.iter().map(|(_, call)| at_ours(call)).filter(|call| scene.is_query(call));
    let mut roots: Vec<String> =
        queries.flat_map(|call| [call.replace("user: 'colleague-shared',", "project: 'red',"), call]).collect();
    roots.dedup();
    roots.extend(
        [
            "assignRole(input: {organization: 'ours', role: 'colleague-role', user: 'colleague-shared'})",
            "applyChanges(changes: [{addTeamMember: {organization: 'ours', team: 'all', user: 'colleague-shared'}}])",
            "removeMember(input: {organization: 'ours', user: 'colleague-shared'}, dryRun: true)",
            "removeMember(input: {organization: 'ours', user: 'colleague-owner'}, dryRun: true)",
            "switchProfile(input: {profile: 'staff'})",
            "accessSuggestions(organization: 'ours', user: 'colleague-owner', permission: 'crm.read')",
        ]
        .map(String::from),
    );
    let rotation = scene.roots.iter().map(|(_, call)| call).find(|call| name(call) == "rotateWebhookSecret").unwrap();
    let secrets =
        ["createApiKey(input: {name: 'k', level: CHECK})", "issueUserToken(input: {user: 'hidden-loner'})", rotation];
    let invited = "organization: 'hidden-org', username: 'hidden-guest'";
    let offer = format!("invitationOffer(secret: '{}')", scene.server.invite(invited));
    let inviting = [offer, "inviteMember(input: {organization: 'hidden-org', username: 'hidden-invited'})".into()];
    let everything = crawl(&scene.schema, &scene.server, &[&roots[..], &secrets.map(String::from), &inviting].concat());
    let reached: BTreeSet<_> = everything
        .visits
        .iter()
        .filter(|visit| visit.reply.code() == "OK")
        .map(|visit| (visit.object.clone(), visit.field.clone()))
        .collect();
    assert_eq!(
        Vec::from_iter(rules.keys().filter(|&field| !reached.contains(field) && field.0 != "AccessChanged")),
        Vec::<&(String, String)>::new(),
        "the walk missed these"
    );
    assert!(["hidden", "private", "personal"].iter().all(|word| showing(&everything, word).is_some()));

    let callers: [(Client, Option<&str>, bool, &[&str]); 4] = [
        (owner, Some("colleague-owner"), true, &["hidden", "private"]),
        (admin_key, None, true, &["hidden", "private"]),
        (scene.server.user("plain"), Some("plain"), false, &["hidden", "private", "personal", "colleague"]),
        (scene.server.key("CHECK", Some("ours")), None, false, &["hidden", "private", "personal"]),
    ];
    for (caller, own_key, is_admin, forbidden) in callers {
        let seen = crawl(&scene.schema, &caller, &roots);
        forbidden.iter().for_each(|word| assert_eq!(showing(&seen, word), None, "{own_key:?} saw {word}"));
        for visit in seen.visits.iter().filter(|visit| !["Query", "Mutation"].contains(&visit.object.as_str())) {
            let own = visit.keys.iter().filter(|key| Some(key.as_str()) == own_key).count();
            let rule = rules[&(visit.object.clone(), visit.field.clone())];
            let allowed = match rule {
                "open" | "private" => true,
                // The impact of switching one's profile is about oneself.
                "view" | "owner" => is_admin || (visit.object == "Impact" && visit.document.contains("switchProfile")),
                "own" => is_admin || own == visit.keys.len(),
                _ => own == visit.keys.len(),
            };
            assert_eq!(visit.reply.code(), if allowed { "OK" } else { "FORBIDDEN" }, "{own_key:?} {}", visit.document);
            assert!(
                rule != "private" || own > 0 || visit.values.iter().all(serde_json::Value::is_null),
                "{}",
                visit.document
            );
        }
        for id in &everything.ids - &seen.ids {
            assert!(caller.get(&format!("node(id: '{id}') {{ id }}")).is_null(), "{own_key:?} found {id}");
        }
    }
}

fn a_read_only_key_sees_what_its_level_sees_and_changes_nothing(engine: Engine) {
    let scene = Scene::new(engine);
    let (queries, mutations): (Vec<String>, Vec<String>) =
        scene.roots.iter().map(|(_, call)| call.clone()).partition(|call| scene.is_query(call));
    for organization in [None, Some("hidden-org")] {
        let input =
            format!("name: 'read', level: ADMIN, readOnly: true, organization: {}", serde_json::json!(organization));
        let made = scene.server.mutate(&format!("createApiKey({input})"), false, "secret").value();
        let (key, full) =
            (scene.server.with_secret(made["secret"].as_str().unwrap()), scene.server.key("ADMIN", organization));
        let before = scene.server.database.dump();
        for call in mutations.iter().flat_map(|call| [call.clone(), scene.dry(call)]) {
            assert!(scene.call(&key, &call).refused("FORBIDDEN").message().contains("read-only"), "{call}");
        }
        assert_eq!(scene.server.database.dump(), before);
        let [seen, all] = [&key, &full].map(|caller| crawl(&scene.schema, caller, &queries));
        // Its refusals are recorded in the background, with the key as their actor.
        assert_eq!((&seen.ids ^ &all.ids).into_iter().find(|id| !id.starts_with("key-")), None);
        for (visit, other) in seen.visits.iter().zip(&all.visits) {
            assert_eq!(visit.reply.code(), other.reply.code(), "{}", visit.document);
            let offers_change = visit.field.starts_with("viewerCan") && !visit.field.starts_with("viewerCanView");
            assert!(!offers_change || !visit.values.contains(&true.into()), "{}", visit.document);
        }
    }
}

#[test]
fn no_path_through_the_schema_leads_a_bound_token_to_its_users_other_tenant() {
    let scene = Scene::new(Engine::Sqlite);
    scene.server.change("assignRole(organization: 'ours', role: 'grantbook.owner', user: 'colleague-shared')");
    scene.server.change("assignRole(organization: 'hidden-org', role: 'grantbook.owner', user: 'colleague-shared')");
    let queries = Vec::from_iter(scene.roots.iter().map(|(_, call)| at_ours(call)).filter(|call| scene.is_query(call)));
    assert!(showing(&crawl(&scene.schema, &scene.server.user("colleague-shared"), &queries), "hidden").is_some());
    assert_eq!(showing(&crawl(&scene.schema, &scene.bound_token(), &queries), "hidden"), None);
}

#[test]
fn no_path_through_the_schema_leads_a_limited_admin_beyond_their_job() {
    let scene = Scene::new(Engine::Sqlite);
    let changes = [
        "createProject(slug: 'elsewhere')",
        "createRole(name: 'elsewhere-role', permissions: ['spare.thing'])",
        "createTeam(slug: 'elsewhere-team')",
        "addTeamMember(team: 'elsewhere-team', user: 'colleague-shared')",
        "assignRole(role: 'elsewhere-role', team: 'elsewhere-team', project: 'elsewhere')",
        "assignRole(role: 'editor', user: 'colleague-shared', project: 'elsewhere')",
        "grantPermission(permission: 'crm.write', user: 'colleague-shared', project: 'elsewhere')",
        "addMember(username: 'outside')",
        "assignRole(role: 'editor', username: 'outside', project: 'elsewhere')",
    ];
    scene.server.batch(&changes.map(|change| change.replacen('(', "(organization: 'ours', ", 1))).data();
    let queries = scene.roots.iter().map(|(_, call)| at_ours(call)).filter(|call| scene.is_query(call));
    let preview =
        "revokeRole(input: {organization: 'ours', role: 'editor', user: 'plain', project: 'red'}, dryRun: true)";
    let (roots, plain) = (Vec::from_iter(queries.chain([preview.to_owned()])), scene.server.user("plain"));
    for (right, unseen) in [
        ("'grantbook.assignments.manage', project: 'red'", ["elsewhere", "outside", "hidden", "private"]),
        ("'grantbook.members.manage'", ["elsewhere", "colleague-role", "hidden", "private"]),
    ] {
        let input = format!("(organization: 'ours', user: 'plain', permission: {right})");
        scene.server.change(&format!("grantPermission{input}"));
        let seen = crawl(&scene.schema, &plain, &roots);
        assert!(showing(&seen, "personal colleague").is_some());
        unseen.iter().for_each(|word| assert_eq!(showing(&seen, word), None, "{right} saw {word}"));
        scene.server.change(&format!("revokePermission{input}"));
    }
}

/// A document whose answer has `word` in its data.
fn showing<'a>(crawl: &'a Crawl, word: &str) -> Option<&'a str> {
    crawl
        .visits
        .iter()
        .find(|visit| visit.reply.0["data"].to_string().contains(word))
        .map(|visit| visit.document.as_str())
}

fn another_tenants_cursor_and_search_words_reveal_nothing(engine: Engine) {
    let scene = Scene::new(engine);
    let cursors = scene.server.get("organization(slug: 'hidden-org') { members { pageInfo { startCursor } } }");
    let log = scene.server.get("auditLog(filter: {organization: 'hidden-org'}) { pageInfo { startCursor } }");
    for admin in scene.admins() {
        let after = &cursors["members"]["pageInfo"]["startCursor"];
        admin
            .send(&format!("{{ organization(slug: 'ours') {{ members(after: {after}) {{ totalCount }} }} }}"))
            .refused("INVALID");
        let entries =
            admin.get(&format!("auditLog(after: {}) {{ nodes {{ organization }} }}", log["pageInfo"]["startCursor"]));
        assert!(column(&entries, "organization").iter().all(|slug| slug == "ours"));
        for word in ["private", "hidden"] {
            let counts = admin.send(&format!(
                "{{ users(search: '{word}') {{ totalCount }} auditLog(search: '{word}') {{ totalCount }}
                   permissionHolders(organization: 'ours', permission: 'crm.read', search: '{word}') {{ totalCount }}
                   organization(slug: 'ours') {{ members(search: '{word}') {{ totalCount }} }} }}"
            ));
            assert_eq!(counts.data().to_string().matches("\"totalCount\":0").count(), 4, "{word}");
        }
        let shared = admin.get("user(key: 'colleague-shared') { memberships { totalCount } }");
        let roles = admin.get("roleTemplate(name: 'editor') { roles { totalCount } }");
        assert_eq!([&shared["memberships"]["totalCount"], &roles["roles"]["totalCount"]], [1, 1]);
    }
}
