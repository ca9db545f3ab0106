//! What an auditor is given.

use std::collections::HashMap;

use super::*;

crate::on_both!(the_evidence_has_each_item_and_its_names_stay_text);

fn the_evidence_has_each_item_and_its_names_stay_text(engine: Engine) {
    let server = with_access(engine);
    server.change(&at_acme("updateMember(user: 'ada', name: '=1+1')"));
    server.change(&at_acme("updateMember(user: 'cy', name: '<script>alert(1)</script>')"));
    let review = Review::start(&server.user("olga"), "");
    review.decide(&["ada editor red"], "REVOKE, note: '<img src=x> & so on'").data();
    review.decide(&["cy billing.manage"], "KEEP").data();
    review.finish().data();
    let export = |caller: &Client, format: &str| {
        server.run_as(
            caller,
            &["export", "evidence", "--organization", "acme", "--review", &review.id, "--format", format],
        )
    };

    let table = export(&review.caller, "csv").succeeds();
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let rows: Vec<HashMap<String, String>> = reader.deserialize().map(Result::unwrap).collect();
    assert_eq!(review.get("itemCount")["itemCount"], rows.len());
    let revoked = rows.iter().find(|row| row["Decision"] == "Revoke").unwrap();
    assert_eq!(
        ["Person", "Role", "Scope", "Decided by", "Result", "Kept by other paths"].map(|column| &revoked[column]),
        ["'=1+1", "editor", "Project red", "olga", "Removed", "crm.read through role reader organization-wide"]
    );
    assert_eq!(rows.iter().filter(|row| row["Decision"] == "Not reviewed").count(), rows.len() - 2);

    let page = export(&review.caller, "html").succeeds();
    has_all(&page, &["&lt;script&gt;alert(1)", "&lt;img src=x&gt; &amp; so on", "Removed", "Not reviewed"]);
    assert!(!page.contains("<script") && !page.contains("<img"));
    for other in ["max", "ada", "gil"] {
        assert!(!export(&server.user(other), "csv").fails(&[]).contains("editor"));
    }
}
