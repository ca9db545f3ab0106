//! Undoing random changes.

use fastrand::Rng;

use super::{
    accepted, changes::*, compare, grant_to_all, limited_admins, random_world, require_within_reach, seeds, telling,
    world::*,
};
use crate::support::*;

crate::on_both!(undoing_changes_in_reverse_restores_each_export, an_undo_gives_no_more_than_its_actor_could_have_given);

/// Returns its id, if it changed anything.
fn try_change(caller: &Client, change: &Change) -> Option<String> {
    let reply = caller.mutate(&change.text(), false, "changeId");
    accepted(&reply).then(|| reply.value()["changeId"].as_str().map(str::to_owned))?
}

fn undoing_changes_in_reverse_restores_each_export(engine: Engine) {
    let mut undone = Names::new();
    let kinds =
        Vec::from_iter(MUTATIONS[..=OF_TENANTS].iter().copied().filter(|(name, _)| *name != "leaveOrganization"));
    for seed in seeds(3) {
        let mut random = Rng::with_seed(seed);
        let (server, start) = random_world(engine, &mut random);
        for round in 0..kinds.len() {
            let (mut world, mut made) = (start.clone(), Vec::new());
            for turn in 0..4 {
                let change = telling(&mut random, if turn % 2 == 1 { &kinds[round..=round] } else { &kinds }, &world);
                let export = server.fetch_as_admin("/export");
                if let Some(id) = try_change(&server, &change) {
                    let after = change.apply(&world).unwrap_or(world.clone());
                    made.push((id, change, export, std::mem::replace(&mut world, after)));
                }
            }
            for (id, change, export, before) in made.into_iter().rev() {
                println!("seed {seed}: undoing {}", change.text());
                let preview = server.mutate(&format!("undoChange(changeId: '{id}')"), true, compare::IMPACT);
                compare::impact(&preview.value()["impact"], &world, &before);
                let changed = server.fetch_as_admin("/export");
                let mut undo = server.undo(&id).value();
                // An undo is a change like any other.
                for expected in [&export, &changed] {
                    assert_eq!(&server.fetch_as_admin("/export"), expected);
                    undo = server.undo(undo["changeId"].as_str().unwrap()).value();
                }
                assert_eq!(server.fetch_as_admin("/export"), export);
                undone.insert(change.mutation);
                world = before;
            }
        }
        compare::checks(&server, &start, &ORGANIZATIONS);
    }
    assert!(undone.len() >= 20 || seeds(3).len() == 1, "{undone:?}");
}

fn an_undo_gives_no_more_than_its_actor_could_have_given(engine: Engine) {
    let (mut effective, mut refused) = (0, 0);
    for seed in seeds(3) {
        let mut random = Rng::with_seed(seed);
        let (server, mut world) = random_world(engine, &mut random);
        let actors = limited_admins(&server, &mut world);
        grant_to_all(&server, &mut world, &BUILT_IN[7..8]);
        for _ in 0..70 {
            let (mut change, (actor, client)) =
                (telling(&mut random, &MUTATIONS[..OF_TENANTS], &world), &actors[random.usize(..4)]);
            let Some((id, after)) = try_change(&server, &change).zip(change.apply(&world)) else { continue };
            println!("seed {seed}: {actor} undoes {}", change.text());
            let reply = client.undo(&id);
            if !accepted(&reply) {
                refused += usize::from(reply.code() == "ESCALATION");
                server.undo(&id).data();
            } else if !after.allows((actor, OWN, change.organization, None)) {
                // Undoing a restoration is a suspension.
                change.mutation = if change.mutation == "restoreMember" { "suspendMember" } else { "undoChange" };
                require_within_reach(actor, &change, &after, &world);
                effective += usize::from(world.facts(Ignoring::Everything) != after.facts(Ignoring::Everything));
            }
        }
        compare::checks(&server, &world, &ORGANIZATIONS);
    }
    assert!(
        (effective >= 10 && refused >= 10) || seeds(3).len() == 1,
        "{effective} made a difference, and {refused} were refused"
    );
}
