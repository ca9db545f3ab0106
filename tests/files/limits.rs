//! Files that are too large, too deep or expand too far.

use crate::support::*;

#[test]
fn a_file_past_a_limit_is_refused_under_a_memory_cap() {
    let database = Database::new(Engine::Sqlite);
    let import = |name: &str| {
        run(capped(512).current_dir(database.folder()).args(["import", name, "--database", &database.url]))
    };
    std::fs::File::create(database.folder().join("huge.json")).unwrap().set_len((2 << 30) + 1).unwrap();
    import("huge.json").fails(&["larger than 2 GiB"]);

    let many = |item: &str| format!("[{}]", vec![item; 1000].join(", "));
    let aliases = format!(
        "organizations: [&o {{slug: a, teams: [&t {{slug: t, members: {}}}, {}}}, {}",
        many("u"),
        &many("*t")[1..],
        &many("*o")[1..]
    );
    let long =
        format!("users: [{{key: &k {}}}]\npermissions: [{{key: a.b, implies: {}}}]", "k".repeat(1 << 20), many("*k"));
    for (name, content, words) in [
        ("aliases.yaml", aliases, "aliases stand for more than"),
        ("long.yaml", long, "aliases stand for more than"),
        ("deep.yaml", format!("users: {}", "[".repeat(1_000_000)), "line 1"),
        ("deep.json", format!("{{\"users\": {}", "[".repeat(1_000_000)), "users[0]"),
        ("wide.csv", format!("email\n{}", "x,".repeat(2_000_000)), "at most 1000 cells"),
    ] {
        database.write(name, content);
        assert!(import(name).fails(&[words]).len() < 2000);
    }
    database.write("fine.yaml", "users: [{key: ada}]");
    import("fine.yaml").succeeds();
}

#[test]
fn a_tenant_cannot_send_a_huge_file() {
    use std::io::{Read, Write};
    let server = acme(Engine::Sqlite);
    let mut stream = server.dial().unwrap();
    let secret = server.user("olga").secret.unwrap();
    write!(
        stream,
        "POST /import HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {secret}\r\nContent-Length: {}\r\n\r\n",
        17 << 20
    )
    .unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    assert!(reply.starts_with("HTTP/1.1 413") && reply.contains("at most 16 MiB"), "{reply}");
}
