//! The examples in the docs, run in order against the demo.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(the_api_examples_give_the_answers_shown);

/// The language and the text of each fenced block.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(repository(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    fenced.map(|(language, body)| (language.to_owned(), body.to_owned())).collect()
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let docs = std::fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.filter(|path| path.is_file()).chain(["README.md", "CONTRIBUTING.md", "SECURITY.md"].map(repository));
    let anchor = |line: &str| {
        let heading = line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        heading.replace(|character: char| !character.is_alphanumeric() && !"-_".contains(character), "")
    };
    let readme = std::fs::read_to_string(repository("README.md")).unwrap();
    for page in pages {
        let text = std::fs::read_to_string(&page).unwrap();
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(name), "the README does not list {name}");
        let prose = text.split("```").step_by(2).flat_map(|prose| prose.split("](").skip(1));
        for link in prose.map(|rest| rest.split(')').next().unwrap()).filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            let leads =
                target.exists() && (heading.is_empty() || has_heading(std::fs::read_to_string(target).unwrap()));
            assert!(leads, "{name} links to {link}");
        }
    }
}

#[test]
fn the_dashboard_and_the_alerts_use_the_metrics_that_there_are() {
    let names = |text: &str| -> std::collections::BTreeSet<String> {
        let words = text.split(|character: char| !character.is_ascii_lowercase() && character != '_');
        let family = |name: &str| {
            let suffixes = ["_total", "_bucket", "_count", "_sum"];
            suffixes.iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name).to_owned()
        };
        words.filter(|word| word.starts_with("grantbook_")).map(family).collect()
    };
    let read = |path| std::fs::read_to_string(repository(path)).unwrap();
    // A metric with labels is not served before its first use, so the source has the whole list.
    let source = read("server/support/src/metrics.rs");
    let registered = source.split("registry.register(").skip(1).map(|rest| rest.split('"').nth(1).unwrap());
    let registered = names(&String::from_iter(registered.map(|name| format!("grantbook_{name} "))));
    assert!(registered.is_superset(&names(&acme(Engine::Sqlite).fetch("/metrics").1)));
    assert_eq!(names(&read("deploy/monitoring/dashboard.json")), registered);
    assert!(registered.is_superset(&names(&read("deploy/monitoring/alerts.yml"))));
}

#[test]
fn the_policy_example_imports() {
    let (_, policy) = blocks("docs/files.md").into_iter().find(|(language, _)| language == "yaml").unwrap();
    assert!(Server::with(Engine::Sqlite, &policy).can("ada", "project.view", "acme/red"));
}

/// The reply to an example, as the user whom its first line names.
fn run_example(server: &Server, document: &str) -> Reply {
    let user = document.strip_prefix("# As the user ").and_then(|rest| rest.lines().next());
    user.map_or(Client::clone(server), |user| server.user(user)).post(document, json!({}))
}

#[test]
fn the_examples_of_reviews_and_requests_have_results() {
    let server = Server::with(Engine::Sqlite, &std::fs::read_to_string(repository("examples/demo.yaml")).unwrap());
    let blocks = [blocks("docs/reviews.md"), blocks("docs/requests.md")].concat();
    for (_, document) in blocks.iter().filter(|(language, _)| language == "graphql") {
        assert!(!run_example(&server, document).value().to_string().contains("[]"), "{document}");
    }
}

fn the_api_examples_give_the_answers_shown(engine: Engine) {
    let server = Server::with(engine, &std::fs::read_to_string(repository("examples/demo.yaml")).unwrap());
    let blocks = blocks("docs/api.md");
    let examples: Vec<_> = (0..blocks.len()).filter(|&index| blocks[index].0 == "graphql").collect();
    assert!(examples.len() >= 8);
    for index in examples {
        let document = &blocks[index].1;
        let mut reply = run_example(&server, document).0;
        for error in reply.get_mut("errors").and_then(Value::as_array_mut).into_iter().flatten() {
            error.as_object_mut().unwrap().retain(|field, _| field == "message" || field == "extensions");
        }
        assert_eq!(reply, serde_json::from_str::<Value>(&blocks[index + 1].1).unwrap(), "{document}");
    }
}

#[test]
fn the_guide_to_releasing_a_catalog_works() {
    let database = Database::new(Engine::Sqlite);
    let (mut commands, mut output) = (0, String::new());
    for (language, body) in blocks("docs/releasing.md") {
        match language.as_str() {
            "sh" => {
                let script = format!("grantbook() {{ \"$0\" \"$@\"; }}\n{body}");
                let mut shell = std::process::Command::new("sh");
                shell.arg("-ec").arg(script).arg(grantbook().get_program());
                output = run(shell.env_clear().current_dir(database.folder())).succeeds();
                commands += body.lines().count();
            }
            "text" => body.lines().for_each(|line| assert!(output.contains(line), "{line:?} is not in:\n{output}")),
            _ => {
                let (name, content) = body.strip_prefix("# ").unwrap().split_once('\n').unwrap();
                database.write(name, content);
            }
        }
    }
    assert!(commands > 10);
}
