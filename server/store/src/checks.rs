//! The statements that answer checks.

use diesel::sql_types::Bool;
use grantbook_shared::Result;

use crate::{
    Db,
    batch::{self, Answer, Names, Statement},
    rule::{Paths, Scope, Target},
    sql::Dialect,
};

/// For checks that name the user and the permission by their keys, as most do.
pub(crate) static BY_KEYS: Statement = Statement::about_one_user(|dialect, asked| {
    query(dialect, asked, &format!("account.key = {asked}user_key"), &format!("permission.key = {asked}permission"))
});

/// Also for those with a username, or with a resource and an action.
static BY_ANY_NAMES: Statement = Statement::about_one_user(|dialect, asked| {
    let is_named_permission = format!(
        "permission.id = COALESCE(
    (SELECT id FROM permissions
      WHERE resource_id = (SELECT id FROM resources WHERE name = {asked}resource)
        AND action_id = (SELECT id FROM actions WHERE name = {asked}permission)),
    (SELECT id FROM permissions WHERE key = {asked}permission))"
    );
    query(dialect, asked, &batch::is_named_user(asked), &is_named_permission)
});

fn query(dialect: Dialect, asked: &str, is_named_user: &str, is_named_permission: &str) -> String {
    let paths = Paths::new("organization.id", Target::Permission("permission.id"), Scope::Project("project.id"));
    let from = batch::from_organization(asked, "\nCROSS JOIN users AS account\nCROSS JOIN permissions AS permission");
    format!("SELECT {}\n{from}\n  AND {is_named_user}\n  AND {is_named_permission}", paths.exist(dialect))
}

fn has_only_keys(names: &Names) -> bool {
    names.username.is_none() && names.resource.is_none()
}

impl Answer for bool {
    fn statement<'a>(mut questions: impl Iterator<Item = &'a Names<'a>>) -> &'static Statement {
        if questions.all(has_only_keys) { &BY_KEYS } else { &BY_ANY_NAMES }
    }

    fn load(db: &mut Db, names: &Names) -> Result<Option<Self>> {
        struct ByKeys;
        let values = names.values();
        match has_only_keys(names) {
            true => db.first(BY_KEYS.for_sqlite().with::<Bool>(&values).known_as::<ByKeys>()),
            false => db.first(BY_ANY_NAMES.for_sqlite().with::<Bool>(&values)),
        }
    }
}

/// Whether a check can be answered.
pub fn ping(db: &mut Db) -> Result<()> {
    db.checking(|db| batch::ask::<bool>(db, vec![Names::default()])).map(drop)
}
