//! Every answer about the past equals the one that was given at the time.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{accepted, changes::*, random_world, seeds, telling, world::*};
use crate::support::*;

crate::on_both!(each_past_answer_is_the_one_given_then, a_period_has_all_who_held_a_permission_at_any_of_its_moments);

/// Changes that the model does not know.
const OTHERS: [&str; 10] = [
    "renamePermission(permission: 'b.1', key: 'b.2')",
    "updatePermission(permission: 'b.2', formerKeys: [])",
    "renamePermission(permission: 'b.2', key: 'b.1')",
    "renameProject(organization: 'o0', project: 'j1', slug: 'j2')",
    "renameOrganization(organization: 'o1', slug: 'o2')",
    "updateMember(organization: 'o0', user: 'u1', name: 'Named', newUsername: 'one')",
    "updateRole(organization: 'o0', role: 'r2', name: 'r4')",
    "updateTeam(organization: 'o1', team: 't1', slug: 't3')",
    "updateProfile(profile: 'f1', key: 'f2')",
    "createProfile(key: 'f0', permissions: ['a.0', 'a.1', 'a.2'])",
];
const SCOPES: [Option<Name>; 4] = [None, Some("j0"), Some("j1"), Some("j2")];

/// The fields that have the same arguments and answers now and in the past. `@` stands for the organization.
fn questions() -> String {
    let mut fields = Vec::new();
    for (user, project) in USERS.into_iter().flat_map(|user| SCOPES.map(|project| (user, json!(project)))) {
        fields.push(format!("effectivePermissions(@ user: '{user}', project: {project})"));
        fields.extend(
            PERMISSIONS.map(|key| format!("canAccess(@ user: '{user}', permission: '{key}', project: {project})")),
        );
        fields.push(format!("explainAccess(@ user: '{user}', permission: 'a.0', project: {project}) {{ reason paths {{ kind }} nearMisses {{ kind }} }}"));
    }
    fields.push("canAccess(@ username: 'one', permission: 'a.1')".to_owned());
    fields.iter().enumerate().map(|(index, field)| format!("f{index}: {field} ")).collect()
}

/// All that a server says about one organization, now or at a past moment.
fn answers(server: &Server, organization: Name, permission: Name, at: Option<&str>) -> (Value, Value, String) {
    let ask = |fields: &str| match at {
        Some(at) => {
            let mut reply = server.send(&format!(
                "{{ pastAccess(organization: '{organization}', at: '{at}') {{ {} }} }}",
                fields.replace('@', "")
            ));
            reply.0["data"].get_mut("pastAccess").map_or(Value::Null, Value::take)
        }
        None => {
            server.send(&format!("{{ {} }}", fields.replace('@', &format!("organization: '{organization}'")))).0["data"]
                .take()
        }
    };
    let holders = ask(&format!(
        "permissionHolders(@ permission: '{permission}', anyProject: true) {{ totalCount nodes {{ key }} }}"
    ));
    let moment = at.map(|at| format!("&at={at}")).unwrap_or_default();
    let url = format!("{}/export?content=review&organization={organization}{moment}", server.url);
    let review = Client::http().get(url).bearer_auth(ADMIN_KEY).send().unwrap().text().unwrap();
    (ask(&questions()), holders, review.lines().skip(1).collect())
}

/// Applies a random change, and gives the world after it.
fn step(server: &Server, random: &mut Rng, world: World, turn: usize) -> (Change, World) {
    let mutations = if turn.is_multiple_of(2) { &MUTATIONS[turn / 2 % MUTATIONS.len()..][..1] } else { &MUTATIONS };
    let mut change = telling(random, mutations, &world);
    if !world.organizations.contains_key(change.organization) {
        change.mutation = "createOrganization";
    }
    let leaves = change.mutation == "leaveOrganization" && world.users.get(change.user).is_some_and(|it| !it.inactive);
    let reply = if leaves { server.user(change.user) } else { Client::clone(server) }.attempt(&change.text());
    let after = accepted(&reply).then(|| change.apply(&world)).flatten();
    (change, after.unwrap_or(world))
}

fn each_past_answer_is_the_one_given_then(engine: Engine) {
    for seed in seeds(if engine == Engine::Sqlite { 2 } else { 1 }) {
        let mut random = Rng::with_seed(seed);
        let ((server, mut world), mut recorded) = (random_world(engine, &mut random), Vec::new());
        for turn in 0..2 * MUTATIONS.len() {
            let (change, after) = step(&server, &mut random, world, turn);
            world = after;
            let permission = PERMISSIONS[turn % PERMISSIONS.len()];
            let mut record = |what: String, organization| {
                recorded.push((what, organization, permission, now(), answers(&server, organization, permission, None)))
            };
            record(change.text(), change.organization);
            if turn % 6 == 0 {
                let other = OTHERS[turn / 6 % OTHERS.len()];
                accepted(&server.attempt(other));
                ORGANIZATIONS.into_iter().for_each(|organization| record(other.to_owned(), organization));
            } else if turn % 6 == 3 {
                let id = server.mutate(
                    &format!("removeMember(organization: '{}', user: '{}')", change.organization, change.user),
                    false,
                    "changeId",
                );
                let Some(id) = id.0["data"]["removeMember"]["changeId"].as_str() else { continue };
                record("a removal".to_owned(), change.organization);
                server.undo(id).data();
                record("its undo".to_owned(), change.organization);
            }
        }
        let different: BTreeSet<_> = recorded.iter().map(|(.., answers)| &answers.2).collect();
        assert!(different.len() >= 20, "only {} reviews differ", different.len());
        for (what, organization, permission, at, given) in &recorded {
            assert_eq!(answers(&server, organization, permission, Some(at)), *given, "seed {seed}, after {what}");
        }
    }
}

fn a_period_has_all_who_held_a_permission_at_any_of_its_moments(engine: Engine) {
    let mut passing = 0;
    for seed in seeds(2) {
        let mut random = Rng::with_seed(seed + 10);
        let (server, world) = random_world(engine, &mut random);
        let mut moments = vec![(now(), world)];
        // The last mutation deletes an organization.
        for turn in 0..2 * MUTATIONS.len() - 2 {
            let (change, world) = step(&server, &mut random, moments.last().unwrap().1.clone(), turn);
            if change.mutation == "deleteOrganization" {
                break;
            }
            moments.push((now(), world));
        }
        let facts = Vec::from_iter(moments.iter().map(|(_, world)| world.facts(Ignoring::Nothing)));
        for _ in 0..60 {
            let first = random.usize(..moments.len());
            let last = random.usize(first..moments.len());
            let (organization, permission) = (ORGANIZATIONS[random.usize(..2)], PERMISSIONS[random.usize(..5)]);
            let project = SCOPES[random.usize(..3)];
            let period = format!(
                "accessBetween(organization: '{organization}', from: '{}', to: '{}')",
                moments[first].0, moments[last].0
            );
            let list = format!(
                "permissionHolders(permission: '{permission}', project: {}) {{ nodes {{ key periods {{ from until }} }} }}",
                json!(project)
            );
            let reply = server.send(&format!("{{ {period} {{ {list} }} }}"));
            let holders =
                reply.0["data"]["accessBetween"]["permissionHolders"]["nodes"].as_array().cloned().unwrap_or_default();
            assert!(["OK", "NOT_FOUND"].contains(&reply.code()), "{reply:?}");
            for user in USERS {
                let periods =
                    holders.iter().filter(|it| it["key"] == user).flat_map(|it| it["periods"].as_array().unwrap());
                let time = |text: &str| text.parse::<chrono::DateTime<chrono::Utc>>().unwrap();
                let periods = Vec::from_iter(
                    periods.map(|it| (time(it["from"].as_str().unwrap()), it["until"].as_str().map(time))),
                );
                let is_within = |at: &str| {
                    periods.iter().any(|&(from, until)| from <= time(at) && until.is_none_or(|until| time(at) < until))
                };
                let held = Vec::from_iter(
                    (first..=last).map(|index| facts[index].contains(&(user, permission, organization, project))),
                );
                assert_eq!(
                    Vec::from_iter(moments[first..=last].iter().map(|(at, _)| is_within(at))),
                    held,
                    "seed {seed}: {user} {period} {list}"
                );
                assert_eq!(periods.is_empty(), !held.contains(&true));
                passing += usize::from(held.contains(&true) && !held[held.len() - 1]);
            }
            compare_difference(&server.get(&format!("{period} {{ difference {{ gains(first: 1000) {{ ...row }} losses(first: 1000) {{ ...row }} }} }}").replace("...row", "nodes { user permission project }"))["difference"], organization, [&facts[first], &facts[last]]);
        }
    }
    assert!(passing >= 5, "only {passing} holders lost their permission within a period");
}

/// Compares the organization-wide rows. A permission that was deleted and made anew is both lost and gained.
fn compare_difference(reported: &Value, organization: Name, [before, after]: [&BTreeSet<Fact>; 2]) {
    let [gains, losses] = ["gains", "losses"].map(|list| {
        let wide = reported[list]["nodes"].as_array().unwrap().iter().filter(|row| row["project"].is_null());
        BTreeSet::from_iter(wide.map(|row| (row["user"].as_str().unwrap(), row["permission"].as_str().unwrap())))
    });
    let real = |facts: BTreeSet<Fact>| {
        facts.into_iter().filter(|fact| (fact.2, fact.3) == (organization, None)).map(|fact| (fact.0, fact.1)).collect()
    };
    assert_eq!((&gains - &losses, &losses - &gains), (real(after - before), real(before - after)));
}
