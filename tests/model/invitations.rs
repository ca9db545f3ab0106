//! Invitations that are accepted after the world has changed under them.

use super::*;

crate::on_both!(an_invitation_gives_what_its_maker_could_give_when_it_is_accepted);

const GIVING: [(Name, usize); 3] = [("assignRole", 3), ("grantPermission", 2), ("addTeamMember", 3)];
const SHIFTING: [(Name, usize); 4] =
    [("revokeRole", 1), ("updateTeam", 2), ("setRolePermissions", 1), ("assignRole", 1)];

fn an_invitation_gives_what_its_maker_could_give_when_it_is_accepted(engine: Engine) {
    let (mut given, mut refused) = (0, 0);
    let seeds = seeds(2);
    for &seed in &seeds {
        let mut random = Rng::with_seed(seed);
        let (server, mut world) = random_world(engine, &mut random);
        let users = limited_admins(&server, &mut world);
        for round in 0..30 {
            let (organization, (actor, inviter)) = (ORGANIZATIONS[round % 2], &users[random.usize(..4)]);
            let invitation = format!("inviteMember(organization: '{organization}', username: 'new{round}')");
            let reply = inviter.mutate(&invitation, false, "secret member { key }");
            if !accepted(&reply) {
                continue;
            }
            let made = reply.value();
            let invited: Name = made["member"]["key"].as_str().unwrap().to_owned().leak();
            world.users.insert(invited, User::default());
            world.organizations.get_mut(organization).unwrap().add_member(invited);

            for mutations in [&GIVING[..], &SHIFTING, &GIVING] {
                let mut change = Change::random(&mut random, mutations, &world);
                change.organization = organization;
                let change = if mutations == GIVING { change.about(invited) } else { change };
                println!("seed {seed}, round {round}: {}", change.text());
                if accepted(&server.attempt(&change.text())) {
                    world = change.apply(&world).unwrap();
                }
            }

            let (account, acceptor) = &users[random.usize(..4)];
            println!("{account} accepts the invitation of {actor}");
            let acceptance = format!("acceptInvitation(secret: {})", made["secret"]);
            let reply = acceptor.mutate(&acceptance, false, compare::IMPACT);
            let mut theirs = world.facts(Ignoring::Everything).into_iter().filter(|fact| fact.0 == invited);
            let is_owner = world.allows((actor, OWN, organization, None));
            let could_give = |fact: Fact| is_owner || world.allows((actor, fact.1, fact.2, fact.3));
            if accepted(&reply) {
                assert!(theirs.all(|fact| could_give(fact) || world.is_default(fact)));
                let mut after = world.clone();
                after.organizations.get_mut(organization).unwrap().merge(invited, account);
                compare::impact(&reply.value()["impact"], &world, &after);
                given += usize::from(
                    after.facts(Ignoring::Everything).iter().any(|&fact| world.paths(fact, Ignoring::Everything) == 0),
                );
                world = after;
                // The model does not know that an unconfirmed invitee depends on their inviter.
                server.change(&format!("confirmMembers(organization: '{organization}', users: ['{account}'])"));
            } else {
                reply.refused("ESCALATION");
                assert!(!theirs.all(could_give) || !could_give((actor, BUILT_IN[2], organization, None)));
                refused += 1;
            }
            compare::checks(&server, &world, &[organization]);
        }
    }
    let is_enough = given >= 3 && refused >= 3;
    assert!(is_enough || seeds.len() == 1, "{given} invitations gave something, and {refused} were refused");
}
