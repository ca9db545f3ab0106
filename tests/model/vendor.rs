//! What the vendor keeps to itself holds against owners too.

use super::*;

crate::on_both!(an_owner_gains_no_restricted_permission_and_a_bound_token_stays_in_its_organization);

fn an_owner_gains_no_restricted_permission_and_a_bound_token_stays_in_its_organization(engine: Engine) {
    let (mut refused, mut taken, mut others) = (0, 0, 0);
    let seeds = seeds(if engine == Engine::Sqlite { 6 } else { 3 });
    for &seed in &seeds {
        let mut random = Rng::with_seed(seed);
        let (server, mut world) = random_world(engine, &mut random);
        // The boss owns both organizations, and no random change names them.
        server.change("createUser(key: 'boss')");
        world.users.insert("boss", User::default());
        for (organization, tenant) in &mut world.organizations {
            let boss = format!("organization: '{organization}', user: 'boss'");
            server
                .batch(&[format!("addMember({boss})"), format!("grantPermission({boss}, permission: '{OWN}')")])
                .data();
            tenant.add_member("boss");
            tenant.rows.insert(Row { holder: "boss", held: OWN, project: None });
        }
        let (restricted, own) = (PERMISSIONS[seed as usize % PERMISSIONS.len()], ORGANIZATIONS[seed as usize % 2]);
        server.change(&format!("updatePermission(permission: '{restricted}', restricted: true)"));
        let issued =
            server.mutate(&format!("issueUserToken(user: 'boss', organization: '{own}')"), false, "token").value();
        let callers = [server.with_secret(issued["token"].as_str().unwrap()), server.key("ADMIN", Some(own))];
        for step in 0..200 {
            let mut change = Change::random(&mut random, &MUTATIONS[..OF_TENANTS], &world);
            if change.mutation == "leaveOrganization" {
                continue;
            }
            change.organization = if step % 5 == 0 { change.organization } else { own };
            println!("seed {seed}, step {step}: {}", change.text());
            let reply = callers[step % 2].attempt(&change.text());
            refused += usize::from(reply.message().contains("restricted"));
            assert!(change.organization == own || reply.code() == "NOT_FOUND", "{reply:?}");
            others += usize::from(change.organization != own);
            if !accepted(&reply) {
                continue;
            }
            let after = change.apply(&world).unwrap();
            for ignoring in [Ignoring::Nothing, Ignoring::ProfilesAndActivity, Ignoring::Everything] {
                let [old, new] = [&world, &after].map(|world| world.facts(ignoring));
                // Organization-wide access covers a new project.
                let is_new = |fact: &&Fact| fact.1 == restricted && !old.contains(&(fact.0, fact.1, fact.2, None));
                assert_eq!(new.difference(&old).find(is_new), None);
                taken += old.difference(&new).filter(|fact| fact.1 == restricted).count();
            }
            world = after;
        }
        compare::checks(&server, &world, &ORGANIZATIONS);
        for key in PERMISSIONS.into_iter().chain([OWN]) {
            let right = ORGANIZATIONS.map(|slug| slug == own && world.allows(("boss", key, slug, None)));
            assert_eq!(ORGANIZATIONS.map(|slug| callers[0].can("boss", key, slug)), right);
        }
    }
    let is_enough = refused >= 10 * seeds.len() && taken > 0 && others > 0;
    assert!(is_enough || seeds.len() == 1, "{refused} changes were refused, and {taken} facts were taken away");
}
