//! Random requests and reviews, decided by admins who are no owners.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{
    accepted, changes::*, compare, grant_to_all, limited_admins, random_world, require_within_reach, seeds, world::*,
};
use crate::{reviews::approval, support::*};

crate::on_both!(
    an_approval_does_just_what_its_approver_could_have_done,
    a_review_takes_what_was_marked_and_no_more_than_its_finisher_holds,
);

fn an_approval_does_just_what_its_approver_could_have_done(engine: Engine) {
    let (mut effective, mut refused) = (0, 0);
    for seed in seeds(3) {
        let mut random = Rng::with_seed(seed);
        let (server, mut world) = random_world(engine, &mut random);
        let actors = limited_admins(&server, &mut world);
        let mut waiting = Vec::new();
        for _ in 0..120 {
            let wish =
                Change::random(&mut random, &[("assignRole", 2), ("grantPermission", 1), ("addTeamMember", 1)], &world);
            let Some((requester, text)) = wish.as_request() else { continue };
            let reply = actors.iter().find(|(user, _)| *user == requester).unwrap().1.mutate(&text, false, "id");
            if accepted(&reply) {
                waiting.push((reply.value()["id"].as_str().unwrap().to_owned(), requester, wish));
            }
            // Rights and roles change while a request waits.
            let other = Change::random(&mut random, &[("setRolePermissions", 1), ("revokeRole", 1)], &world);
            if random.usize(..4) == 0 && accepted(&server.attempt(&other.text())) {
                world = other.apply(&world).unwrap();
            }
            if waiting.len() < 3 {
                continue;
            }
            let ((id, requester, wish), (approver, client)) = (waiting.remove(0), &actors[random.usize(..4)]);
            println!("seed {seed}: {approver} approves {}", wish.text());
            let could_have = accepted(&client.mutate(&wish.text(), true, "changed"));
            let reply = client.attempt(&approval(&id));
            refused += usize::from(reply.code() == "ESCALATION");
            if !accepted(&reply) {
                assert!(!could_have || *approver == requester, "{reply:?}");
            } else if reply.value()["changed"] == true {
                assert!(could_have && *approver != requester);
                let after = wish.apply(&world).unwrap();
                if !world.allows((approver, OWN, wish.organization, None)) {
                    require_within_reach(approver, &wish, &world, &after);
                }
                effective += usize::from(world.facts(Ignoring::Everything) != after.facts(Ignoring::Everything));
                world = after;
            }
        }
        compare::checks(&server, &world, &ORGANIZATIONS);
    }
    assert!(
        (effective >= 3 && refused >= 3) || seeds(3).len() == 1,
        "{effective} gave something, and {refused} were refused"
    );
}

/// Each of a tenant's team places, assignments and grants, as a review's item names it.
fn links(tenant: &Organization) -> Vec<(Value, Row)> {
    let places = tenant
        .teams
        .iter()
        .flat_map(|(&held, users)| users.iter().map(move |&holder| Row { holder, held, project: None }));
    let name = |row: &Row| json!([row.holder, row.held, row.project]);
    tenant.rows.iter().copied().chain(places).map(|row| (name(&row), row)).collect()
}

fn item_name(item: &Value) -> Value {
    let mut parts = ["user", "team", "role", "permission"].into_iter().filter_map(|field| item[field].as_str());
    json!([parts.next(), parts.next(), item["project"]])
}

fn a_review_takes_what_was_marked_and_no_more_than_its_finisher_holds(engine: Engine) {
    let (mut effective, mut refused) = (0, 0);
    for seed in seeds(3) {
        let mut random = Rng::with_seed(seed);
        let (server, mut world) = random_world(engine, &mut random);
        let actors = limited_admins(&server, &mut world);
        grant_to_all(&server, &mut world, &BUILT_IN[1..2]);
        for _ in 0..24 {
            let mut change = Change::random(&mut random, &[("revokeRole", 1)], &world);
            let (organization, (actor, client)) = (change.organization, &actors[random.usize(..4)]);
            let start = format!("startReview(organization: '{organization}', name: 'Random')");
            let reply = client.mutate(
                &start,
                false,
                "id items(first: 1000) { nodes { id user team role permission project } }",
            );
            if !accepted(&reply) {
                continue;
            }
            let (review, tenant) = (reply.value(), &world.organizations[organization]);
            let (items, mut links) = (review["items"]["nodes"].as_array().unwrap(), links(tenant));
            assert_eq!(items.len(), links.len() + tenant.members.len());
            let id_of = |name: &Value| &items.iter().find(|item| item_name(item) == *name).unwrap()["id"];
            assert!(links.iter().all(|(name, _)| id_of(name).is_string()));

            links.retain(|(_, row)| !BUILT_IN.contains(&row.held));
            let marked = random.choose_multiple(links, 2);
            println!(
                "seed {seed}: {actor} revokes {} in {organization}",
                json!(Vec::from_iter(marked.iter().map(|it| &it.0)))
            );
            let ids = json!(Vec::from_iter(marked.iter().map(|(name, _)| id_of(name))));
            client.mutate(&format!("decideReviewItems(items: {ids}, decision: REVOKE)"), false, "id");
            let reply = client.mutate(&format!("finishReview(review: {})", review["id"]), false, compare::IMPACT);
            if !accepted(&reply) {
                refused += usize::from(reply.code() == "ESCALATION");
                continue;
            }
            let mut after = world.clone();
            let tenant = after.organizations.get_mut(organization).unwrap();
            for (_, row) in &marked {
                tenant.rows.remove(row);
                tenant.teams.get_mut(row.held).map(|users| users.remove(row.holder));
            }
            compare::impact(&reply.value()["impact"], &world, &after);
            change.mutation = "finishReview";
            if !world.allows((actor, OWN, organization, None)) {
                require_within_reach(actor, &change, &world, &after);
            }
            effective += usize::from(world.facts(Ignoring::Everything) != after.facts(Ignoring::Everything));
            world = after;
        }
        compare::checks(&server, &world, &ORGANIZATIONS);
    }
    assert!(
        (effective >= 5 && refused >= 5) || seeds(3).len() == 1,
        "{effective} took something, and {refused} were refused"
    );
}
