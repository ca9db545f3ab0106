//! Asks the server everything, and compares with the model.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{changes::*, world::*};
use crate::support::*;

fn scopes(organizations: &[Name]) -> Vec<(Name, Option<Name>)> {
    let projects = [None, Some(PROJECTS[0]), Some(PROJECTS[1])];
    organizations.iter().flat_map(|&organization| projects.map(|project| (organization, project))).collect()
}

/// Every check that the names allow, whether or not they exist at the moment.
pub fn questions(organizations: &[Name]) -> Vec<Fact> {
    let pairs = || USERS.into_iter().flat_map(|user| PERMISSIONS.into_iter().chain([OWN]).map(move |key| (user, key)));
    scopes(organizations)
        .into_iter()
        .flat_map(|(tenant, project)| pairs().map(move |(user, key)| (user, key, tenant, project)))
        .collect()
}

pub fn checks(server: &Client, world: &World, organizations: &[Name]) {
    let facts = questions(organizations);
    let check = |fact: &Fact| json!({"user": fact.0, "permission": fact.1, "organization": fact.2, "project": fact.3});
    let variables = json!({"checks": facts.iter().map(check).collect::<Value>()});
    let answers = server.post("query($checks: [AccessCheck!]!) { canAccessMany(checks: $checks) }", variables).value();
    for (index, &fact) in facts.iter().enumerate() {
        assert_eq!(answers[index], world.allows(fact), "{fact:?}");
    }
}

pub fn explanations(server: &Client, world: &World) {
    for facts in questions(&ORGANIZATIONS).chunks(24) {
        let fields = facts.iter().enumerate().map(|(index, (user, permission, organization, project))| {
            let arguments = format!("user: '{user}', permission: '{permission}', organization: '{organization}', project: {}", json!(project));
            format!("c{index}: canAccess({arguments}) e{index}: explainAccess({arguments}) {{ allowed paths {{ chain {{ key }} team {{ slug }} teams {{ slug }} }} }} ")
        });
        let answers = server.send(&format!("{{ {} }}", fields.collect::<String>())).data();
        for (index, &fact) in facts.iter().enumerate() {
            let (check, explanation) = (&answers[format!("c{index}")], &answers[format!("e{index}")]);
            assert!(*check == world.allows(fact) && explanation["allowed"] == *check, "{fact:?}");
            let paths = explanation["paths"].as_array().unwrap();
            assert_eq!(paths.len(), world.paths(fact, Ignoring::Nothing), "{fact:?}");
            for path in paths.iter().filter(|path| !path["team"].is_null()) {
                let (tenant, teams) = (&world.organizations[fact.2], column(&path["teams"], "slug"));
                let (own, members) = tenant.teams.get_key_value(teams[0].as_str()).unwrap();
                assert!(members.contains(fact.0) && path["team"]["slug"] == **teams.last().unwrap());
                assert_eq!(tenant.lineage(own)[..teams.len()], teams);
            }
            for chain in paths.iter().map(|path| column(&path["chain"], "key")) {
                assert_eq!(chain.last().unwrap(), fact.1);
                assert!(chain.windows(2).all(|step| world.implications.iter().any(|edge| [edge.0, edge.1] == step)));
            }
        }
    }
}

pub fn effective_permissions(server: &Client, world: &World) {
    let facts = world.facts(Ignoring::Nothing);
    for (organization, project) in scopes(&ORGANIZATIONS) {
        let place = format!("organization: '{organization}', project: {}", json!(project));
        let fields = USERS.map(|user| format!("{user}: effectivePermissions(user: '{user}', {place})"));
        let answers = server.send(&format!("{{ {} }}", fields.join(" "))).data();
        for user in USERS {
            let held = facts.iter().filter(|fact| (fact.0, fact.2, fact.3) == (user, organization, project));
            assert_eq!(strings(&answers[user]), Vec::from_iter(held.map(|fact| fact.1)), "{user}, {place}");
        }
    }
}

pub fn lists(server: &Client, world: &World) {
    effective_permissions(server, world);
    let [facts, loosely] = [Ignoring::Nothing, Ignoring::Profiles].map(|ignoring| world.facts(ignoring));
    let expect = |list: String, field: &str, facts: &BTreeSet<Fact>, pick: &dyn Fn(&Fact) -> Option<Name>| {
        let mut listed = server.pages(&list, 2, field);
        listed.sort();
        assert_eq!(listed, Vec::from_iter(facts.iter().filter_map(pick).collect::<Names>()), "{list}");
    };
    for (organization, project) in scopes(&ORGANIZATIONS) {
        let place = format!("organization: '{organization}', project: {}", json!(project));
        let tenant = world.organizations.get(organization);
        if tenant.is_some_and(|tenant| project.is_none_or(|project| tenant.projects.contains(project))) {
            for key in PERMISSIONS.into_iter().filter(|key| world.permissions.contains(key)) {
                for (any_profile, facts) in [(false, &facts), (true, &loosely)] {
                    let list = format!("permissionHolders(permission: '{key}', {place}, anyProfile: {any_profile}");
                    expect(list, "key", facts, &|fact| {
                        ((fact.1, fact.2, fact.3) == (key, organization, project)).then_some(fact.0)
                    });
                    if project.is_none() {
                        let list = format!(
                            "permissionHolders(permission: '{key}', {place}, anyProfile: {any_profile}, anyProject: true"
                        );
                        expect(list, "key", facts, &|fact| ((fact.1, fact.2) == (key, organization)).then_some(fact.0));
                    }
                }
                expect(format!("permissionHolders(permission: '{key}', {place}"), "key", &facts, &|fact| {
                    ((fact.1, fact.2, fact.3) == (key, organization, project)).then_some(fact.0)
                });
            }
        }
    }
    for (user, key) in USERS.into_iter().flat_map(|user| PERMISSIONS.map(|key| (user, key))) {
        let who = format!("user: '{user}', permission: '{key}'");
        for any_project in [false, true] {
            let list = format!("accessibleOrganizations({who}, anyProject: {any_project}");
            expect(list, "slug", &facts, &|fact| {
                ((fact.0, fact.1) == (user, key) && (any_project || fact.3.is_none())).then_some(fact.2)
            });
        }
        for organization in ORGANIZATIONS {
            let list = format!("accessibleProjects({who}, organization: '{organization}'");
            expect(list, "slug", &facts, &|fact| {
                fact.3.filter(|_| (fact.0, fact.1, fact.2) == (user, key, organization))
            });
            let is_wide = facts.contains(&(user, key, organization, None));
            let projects =
                PROJECTS.iter().filter(|&&it| !is_wide && facts.contains(&(user, key, organization, Some(it))));
            let scope = json!({"organizationWide": is_wide, "projects": BTreeSet::from_iter(projects)});
            let field = format!("accessScope({who}, organization: '{organization}') {{ organizationWide projects }}");
            assert_eq!(server.get(&field), scope, "{field}");
        }
    }
}

pub const IMPACT: &str = "changed impact { usersGaining usersLosing
    gains(first: 1000) { nodes { user permission organization project exceptProjects } }
    losses(first: 1000) { nodes { user permission organization project exceptProjects } } }";

pub fn impact(reported: &Value, before: &World, after: &World) {
    for (rows, users, with, without) in
        [("gains", "usersGaining", after, before), ("losses", "usersLosing", before, after)]
    {
        let real = &with.facts(Ignoring::Nothing) - &without.facts(Ignoring::Nothing);
        let mut spelled_out = Vec::new();
        for row in reported[rows]["nodes"].as_array().unwrap() {
            let [user, permission, organization] =
                ["user", "permission", "organization"].map(|field| row[field].as_str().unwrap());
            spelled_out.push((user, permission, organization, row["project"].as_str()));
            let except = strings(&row["exceptProjects"]);
            let projects = with.organizations[organization].projects.iter().filter(|_| row["project"].is_null());
            let projects = projects.filter(|&project| !except.iter().any(|slug| slug == project));
            spelled_out.extend(projects.map(|&project| (user, permission, organization, Some(project))));
        }
        spelled_out.sort();
        assert_eq!(spelled_out, Vec::from_iter(real.iter().copied()), "{rows}");
        assert_eq!(reported[users], real.iter().map(|fact| fact.0).collect::<Names>().len(), "{users}");
    }
}
