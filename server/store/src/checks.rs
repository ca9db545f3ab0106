//! The statements that answer checks.

use diesel::sql_types::{Bool, Nullable, Text};
use grantbook_shared::Result;
use serde::Deserialize;

use crate::{
    Db,
    batch::{self, Answer, Names, Statement},
    former_names::{self, OutdatedKey},
    rule::{Paths, Scope, Target},
    sql::Dialect,
};

/// The answer to a check whose names all exist.
#[derive(Deserialize)]
pub struct CheckResult {
    pub is_allowed: bool,
    outdated_key: Option<OutdatedKey>,
}

/// For checks that name the user and the permission by their keys, as most do.
pub(crate) static BY_KEYS: Statement = Statement::about_one_user(|dialect, asked| {
    let names = format!("account.key = {asked}user_key\n  AND {}", batch::is_named_permission(asked));
    query(dialect, asked, &names, &batch::outdated_key(asked))
});

/// Also for those with a username, or with a resource and an action.
static BY_ANY_NAMES: Statement = Statement::about_one_user(|dialect, asked| {
    let by_action = format!(
        "(SELECT id FROM permissions
      WHERE resource_id = (SELECT id FROM resources WHERE name = {asked}resource)
        AND action_id = (SELECT id FROM actions WHERE name = {asked}permission))"
    );
    // The key that it goes by otherwise: a former one that is made of the resource and the action, or the action alone.
    let [with_dot, with_colon] = ['.', ':'].map(|separator| {
        format!("(SELECT name FROM former_permission_keys WHERE name = {asked}resource || '{separator}' || {asked}permission)")
    });
    let key = format!("COALESCE({with_dot}, {with_colon}, {asked}permission)");
    let by_key = former_names::permission_id(&key);
    let names = format!("{}\n  AND permission.id = COALESCE({by_action}, {by_key})", batch::is_named_user(asked));
    query(
        dialect,
        asked,
        &names,
        &OutdatedKey::sql(&format!("CASE WHEN EXISTS {by_action} THEN permission.key ELSE {key} END")),
    )
});

/// `names` is the condition that finds `account` and `permission`.
fn query(dialect: Dialect, asked: &str, names: &str, outdated_key: &str) -> String {
    let paths = Paths::new("organization.id", Target::Permission("permission.id"), Scope::Project("project.id"));
    let columns = format!("{},\n{outdated_key}", paths.exist(dialect));
    let decision = if dialect == Dialect::Postgres { dialect.json_array(&columns) } else { columns };
    let tables = "\nCROSS JOIN users AS account\nCROSS JOIN permissions AS permission";
    format!("SELECT {decision}\n{}\n  AND {names}", batch::from_organization(dialect, asked, tables))
}

fn has_only_keys(names: &Names) -> bool {
    names.username.is_none() && names.resource.is_none()
}

impl Answer for CheckResult {
    fn statement<'a>(mut questions: impl Iterator<Item = &'a Names<'a>>) -> &'static Statement {
        if questions.all(has_only_keys) { &BY_KEYS } else { &BY_ANY_NAMES }
    }

    fn load(db: &mut Db, names: &Names) -> Result<Option<Self>> {
        struct ByKeys;
        let values = names.values();
        type Columns = (Bool, Nullable<Text>);
        let row = match has_only_keys(names) {
            true => db.first(BY_KEYS.for_sqlite().with::<Columns>(&values).known_as::<ByKeys>()),
            false => db.first(BY_ANY_NAMES.for_sqlite().with::<Columns>(&values)),
        }?;
        Ok(row.map(|(is_allowed, key): (bool, Option<String>)| Self {
            is_allowed,
            outdated_key: key.map(OutdatedKey::from),
        }))
    }

    fn outdated_key(&self) -> Option<&OutdatedKey> {
        self.outdated_key.as_ref()
    }
}

/// Whether a check can be answered.
pub fn ping(db: &mut Db) -> Result<()> {
    db.checking(|db| batch::ask::<CheckResult>(db, vec![Names::default()])).map(drop)
}
