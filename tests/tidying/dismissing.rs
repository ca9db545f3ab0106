//! Which findings come first, and hiding them.

use super::*;

crate::on_both!(findings_go_by_severity_and_stay_dismissed);

fn findings_go_by_severity_and_stay_dismissed(engine: Engine) {
    let server = with_exceptions(engine);
    let (olga, max) = (server.user("olga"), server.user("max"));
    set_up(&server, &["addMember(user: 'gil')", "addMember(user: 'outsider')"]);
    set_up(
        &server,
        &["ada", "ben", "cy", "dee"].map(|user| format!("assignRole(role: 'grantbook.owner', user: '{user}')")),
    );
    assert!(found(&olga, "TOO_MANY_OWNERS", "id").is_empty());
    set_up(&server, &["assignRole(role: 'grantbook.owner', user: 'gil')"]);
    let list = |arguments: &str, field: &str| {
        column(
            &olga.get(&format!("findings(organization: 'acme') {{ list({arguments}) {{ nodes {{ {field} }} }} }}"))["list"],
            field,
        )
    };
    let mut severities = list("first: 100", "severity");
    severities.dedup();
    assert_eq!((severities.first().unwrap().as_str(), severities.last().unwrap().as_str()), ("HIGH", "LOW"));

    let set = |ids: &[String], dismissed: bool| {
        format!("dismissFindings(organization: 'acme', findings: {ids:?}, dismissed: {dismissed})")
    };
    let [owners, role] = ["TOO_MANY_OWNERS", "SUGGESTED_ROLE"].map(|kind| found(&olga, kind, "id"));
    max.attempt(&set(&owners, true)).refused("FORBIDDEN");
    assert!(olga.change(&set(&owners, true)) && max.change(&set(&role, true)) && !max.change(&set(&role, true)));
    assert_eq!(list("dismissed: true", "id"), [owners.clone(), role.clone()].concat());
    server.change("tidy(organization: 'acme')");
    assert!(found(&server, "SUGGESTED_ROLE", "id").is_empty() && list("dismissed: true", "id").len() == 2);
    olga.change(&set(&role, false));
    assert_eq!(found(&max, "SUGGESTED_ROLE", "id"), role);

    // Six owners were accepted, and a seventh was not.
    assert!(found(&olga, "TOO_MANY_OWNERS", "id").is_empty());
    set_up(&server, &["assignRole(role: 'grantbook.owner', user: 'max')"]);
    assert_eq!(found(&olga, "TOO_MANY_OWNERS", "id").len(), 1);
    olga.attempt(&set(&["no-such".to_owned()], true)).refused("CONFLICT");
}
