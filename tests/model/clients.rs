//! The TypeScript and Python clients against the model.

use std::process::Command;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{changes::*, compare, random_world, seeds, world::*};
use crate::support::*;

/// What `answers.js` and `answers.py` must print for one question.
fn expected(world: &World, (user, key, organization, project): Fact) -> Value {
    let exists = |slug: &Name| world.organizations.get(organization).is_some_and(|it| it.projects.contains(slug));
    let projects = Vec::from_iter(
        PROJECTS.into_iter().filter(|slug| exists(slug) && world.allows((user, key, organization, Some(slug)))),
    );
    let is_wide = world.allows((user, key, organization, None));
    json!({
        "can": world.allows((user, key, organization, project)),
        "permissions": Vec::from_iter(world.permissions.iter().filter(|&&key| world.allows((user, key, organization, project)))),
        "holders": Vec::from_iter(USERS.into_iter().filter(|&user| world.allows((user, key, organization, project)))),
        "organizations": Vec::from_iter(ORGANIZATIONS.into_iter().filter(|&slug| world.allows((user, key, slug, None)))),
        "scope": [is_wide, if is_wide { &[][..] } else { &projects }],
        "projects": projects,
    })
}

#[test]
fn both_clients_agree_with_the_model() {
    run(Command::new("bash").arg(repository("clients/build.sh"))).succeeds();
    let mut allowed = 0;
    for seed in seeds(2) {
        let (server, world) = random_world(Engine::Sqlite, &mut Rng::with_seed(seed));
        let mut questions = compare::questions(&ORGANIZATIONS);
        // A list of the holders on a project that does not exist is an error.
        questions.retain(|fact| fact.3.is_none_or(|project| world.organizations[fact.2].projects.contains(project)));
        allowed += questions.iter().filter(|&&fact| world.allows(fact)).count();
        let python = repository("target/clients/bin/python");
        for (program, script) in
            [("node".as_ref(), "typescript/tests/answers.js"), (python.as_path(), "python/tests/answers.py")]
        {
            let mut command = Command::new(program);
            command.arg(repository("clients").join(script)).args([
                &server.url,
                ADMIN_KEY,
                &json!(questions).to_string(),
            ]);
            let output = run(command.env("no_proxy", "127.0.0.1").env("PYTHONDONTWRITEBYTECODE", "1")).succeeds();
            assert_eq!(output.lines().count(), questions.len());
            for (line, &fact) in output.lines().zip(&questions) {
                assert_eq!(
                    serde_json::from_str::<Value>(line).unwrap(),
                    expected(&world, fact),
                    "seed {seed}, {script}: {fact:?}"
                );
            }
        }
    }
    assert!(allowed >= 10 || seeds(2).len() == 1, "{allowed}");
}
