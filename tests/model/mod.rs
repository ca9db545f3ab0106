//! The server against a naive model, over seeded random worlds and sequences of changes.

mod authzen;
mod changes;
mod clients;
mod compare;
mod invitations;
mod past;
mod people;
mod reviews;
mod tidying;
mod undo;
mod vendor;
mod world;

use changes::*;
use fastrand::Rng;
use world::*;

use crate::support::*;

crate::on_both!(
    checks_lists_explanations_and_impact_agree_with_the_model,
    a_non_owner_never_gives_or_takes_what_they_lack,
    checks_agree_with_the_model_while_other_tenants_write,
);

/// The seeds: these, or the one in `GRANTBOOK_TEST_SEED`. One alone need not reach as many cases as they do together.
fn seeds(count: u64) -> Vec<u64> {
    std::env::var("GRANTBOOK_TEST_SEED").map_or((0..count).collect(), |seed| vec![seed.parse().unwrap()])
}

/// Whether the server accepted a change. A failure of the server is no refusal.
#[track_caller]
fn accepted(reply: &Reply) -> bool {
    assert!(
        !["INTERNAL", "UNAVAILABLE"].contains(&reply.code()) && !reply.message().contains("what is stored"),
        "{reply:?}"
    );
    reply.code() == "OK"
}

/// A world after some changes that mostly add.
fn random_world(engine: Engine, random: &mut Rng) -> (Server, World) {
    let (server, mut world) = (Server::with(engine, START), start());
    let adding: Vec<_> = MUTATIONS
        .into_iter()
        .filter(|(name, _)| !["delete", "remove", "revoke", "reset", "link"].iter().any(|verb| name.starts_with(verb)))
        // A move of a team matters only once teams have members and roles.
        .chain([("addTeamMember", 20), ("assignRole", 20)])
        .collect();
    for _ in 0..200 {
        let change = Change::random(random, &adding, &world);
        if accepted(&server.attempt(&change.text())) {
            world = change.apply(&world).unwrap();
        }
    }
    (server, world)
}

/// A random change, and mostly one that makes a difference to someone.
fn telling(random: &mut Rng, mutations: &[(Name, usize)], world: &World) -> Change {
    let (mut change, facts) = (Change::random(random, mutations, world), world.facts(Ignoring::Nothing));
    for _ in 0..if random.usize(..5) == 0 { 0 } else { 60 } {
        if change.apply(world).is_some_and(|after| after.facts(Ignoring::Nothing) != facts) {
            break;
        }
        change = Change::random(random, &[(change.mutation, 1)], world);
    }
    change
}

fn checks_lists_explanations_and_impact_agree_with_the_model(engine: Engine) {
    let mut effective = Names::new();
    // A step takes twice as long on PostgreSQL.
    let seeds = seeds(if engine == Engine::Sqlite { 4 } else { 2 });
    for &seed in &seeds {
        let mut random = Rng::with_seed(seed);
        let (server, mut world) = random_world(engine, &mut random);
        for step in 0..3 * MUTATIONS.len() {
            let turn = [MUTATIONS[(step * 7 + seed as usize) % MUTATIONS.len()]];
            let mut change = telling(&mut random, if step % 2 == 0 { &turn } else { &MUTATIONS }, &world);
            if !world.organizations.contains_key(change.organization) {
                change.mutation = "createOrganization";
            }
            println!("seed {seed}, step {step}: {}", change.text());
            let leaves =
                change.mutation == "leaveOrganization" && world.users.get(change.user).is_some_and(|it| !it.inactive);
            let caller = if leaves { server.user(change.user) } else { Client::clone(&server) };
            let stored = server.database.dump();
            let preview = caller.mutate(&change.text(), true, compare::IMPACT);
            assert_eq!(server.database.dump(), stored, "a dry run changed something");
            let reply = caller.mutate(&change.text(), false, compare::IMPACT);
            assert_eq!((preview.code(), &preview.0["data"]), (reply.code(), &reply.0["data"]));
            if accepted(&reply) {
                let (outcome, after) = (reply.value(), change.apply(&world).unwrap());
                assert_eq!(outcome["changed"], server.database.dump() != stored);
                compare::impact(&outcome["impact"], &world, &after);
                effective.extend(
                    (after.facts(Ignoring::Nothing) != world.facts(Ignoring::Nothing)).then_some(change.mutation),
                );
                world = after;
                compare::checks(&server, &world, &ORGANIZATIONS);
            }
            if step % 60 == 0 {
                compare::lists(&server, &world);
                compare::explanations(&server, &world);
                authzen::compare(&server);
            }
        }
    }
    let has_all = ["suspendMember", "restoreMember", "linkMember", "leaveOrganization", "updateTeam", "addMember"];
    let is_enough = effective.len() >= 25 && has_all.iter().all(|mutation| effective.contains(mutation));
    assert!(is_enough || seeds.len() < 4, "too few kinds of change made a difference: {effective:?}");
}

/// Lets every member manage all but the organization itself.
fn limited_admins(server: &Server, world: &mut World) -> [(Name, Client); 4] {
    server.batch(&USERS.map(|user| format!("setUserActive(user: '{user}', active: true)"))).data();
    world.users.values_mut().for_each(|user| user.inactive = false);
    grant_to_all(server, world, &BUILT_IN[2..7]);
    USERS.map(|user| (user, server.user(user)))
}

fn grant_to_all(server: &Server, world: &mut World, permissions: &[Name]) {
    for (organization, tenant) in &mut world.organizations {
        for (&user, &held) in tenant.members.iter().flat_map(|user| permissions.iter().map(move |held| (user, held))) {
            server.change(&format!(
                "grantPermission(organization: '{organization}', user: '{user}', permission: '{held}')"
            ));
            tenant.rows.insert(Row { holder: user, held, project: None });
        }
    }
}

/// Whatever anyone gained or lost, the actor held. A default team's access may be given too, and goes with a member.
fn require_within_reach(actor: Name, change: &Change, before: &World, after: &World) {
    let is_departure = ["suspendMember", "removeMember"].contains(&change.mutation);
    for ignoring in [Ignoring::ProfilesAndActivity, Ignoring::Everything] {
        let [old, new] = [before, after].map(|world| world.facts(ignoring));
        for &fact in old.symmetric_difference(&new) {
            let (user, permission, organization, project) = fact;
            // Organization-wide access covers a project that comes or goes, and is itself untouched.
            let wide = (user, permission, organization, None);
            let untouched = old.contains(&wide) && new.contains(&wide);
            let is_held = [project, None].iter().any(|&scope| before.allows((actor, permission, organization, scope)));
            let by_help_desk = change.mutation == "suspendMember"
                && !BUILT_IN.contains(&permission)
                && before.allows((actor, SUSPEND, organization, None));
            assert!(
                untouched
                    || is_held
                    || by_help_desk
                    || ((new.contains(&fact) || is_departure) && before.is_default(fact)),
                "{fact:?}"
            );
        }
    }
}

fn a_non_owner_never_gives_or_takes_what_they_lack(engine: Engine) {
    let (mut effective, mut refused) = (0, 0);
    let seeds = seeds(4);
    for &seed in &seeds {
        let mut random = Rng::with_seed(seed);
        let (server, mut world) = random_world(engine, &mut random);
        let actors = limited_admins(&server, &mut world);
        for step in 0..200 {
            let (change, (actor, client)) =
                (Change::random(&mut random, &MUTATIONS[..OF_TENANTS], &world), &actors[random.usize(..4)]);
            if world.allows((actor, OWN, change.organization, None)) {
                continue;
            }
            let leaves = change.mutation == "leaveOrganization";
            let change = if leaves { change.about(actor) } else { change };
            println!("seed {seed}, step {step}, as {actor}: {}", change.text());
            let reply = client.attempt(&change.text());
            refused += usize::from(reply.code() == "ESCALATION");
            if accepted(&reply) {
                let mut change = change;
                if change.mutation == "removeMember" && change.user == *actor {
                    change.mutation = "leaveOrganization";
                }
                let after = change.apply(&world).unwrap();
                if !leaves {
                    require_within_reach(actor, &change, &world, &after);
                }
                effective += usize::from(world.facts(Ignoring::Everything) != after.facts(Ignoring::Everything));
                world = after;
            }
        }
        compare::checks(&server, &world, &ORGANIZATIONS);
    }
    let is_enough = effective >= 10 && refused >= 10;
    assert!(is_enough || seeds.len() == 1, "{effective} changes made a difference, and {refused} were refused");
}

fn checks_agree_with_the_model_while_other_tenants_write(engine: Engine) {
    let (server, world) = random_world(engine, &mut Rng::with_seed(seeds(1)[0]));
    let servers = [server.twin(), server];
    let keys = ORGANIZATIONS.map(|organization| servers[0].key("CHECK", Some(organization)));
    let writing = std::sync::atomic::AtomicUsize::new(2);
    together(6, |thread| {
        let (mut random, mut world, own) = (Rng::with_seed(thread as u64), world.clone(), thread % 2);
        if thread >= 2 {
            // Nobody ever holds this, so a yes could only be another request's answer.
            for _ in (0..20_000).take_while(|_| writing.load(std::sync::atomic::Ordering::Relaxed) > 0) {
                assert!(!keys[own].at(&servers[thread / 2 % 2]).can("u0", "no.body", ORGANIZATIONS[own]));
            }
            return;
        }
        for step in 0..100 {
            let mut change = Change::random(&mut random, &MUTATIONS[..=OF_TENANTS], &world);
            change.organization = ORGANIZATIONS[own];
            if accepted(&servers[step % 2].attempt(&change.text())) {
                world = change.apply(&world).unwrap();
                let reader = keys[own].at(&servers[1 - step % 2]);
                compare::checks(&reader, &world, &[change.organization]);
                for key in PERMISSIONS {
                    assert_eq!(
                        reader.can(change.user, key, change.organization),
                        world.allows((change.user, key, change.organization, None))
                    );
                }
            }
        }
        writing.fetch_sub(1, std::sync::atomic::Ordering::Relaxed);
    });
}
