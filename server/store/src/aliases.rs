//! What something was called before, as the audit log itself tells: a rename's entry mentions the old name, then the new.

use diesel::sql_types::{BigInt, Text};
use grantbook_shared::{
    Code, Result,
    name::{fold, quoted},
};
use serde_json::{Value, json};

use crate::{
    Db, OrgId, audit,
    audit::Verb,
    rows::{Kind, Member, TenantRow, distinct},
    sql::{Sql, Values},
};

/// A filter follows at most so many other names.
const ALIASES: usize = 200;

/// The kinds that can be renamed. A member is, by going to another account.
const RENAMED: [Kind; 6] = [Kind::Member, Kind::Team, Kind::Role, Kind::Profile, Kind::RoleTemplate, Kind::ApiKey];

/// Another name under which one stream has entries about the same thing, between two of its numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Alias {
    pub stream: OrgId,
    kind: Kind,
    /// As [`audit::mention`] gives it.
    pub mention: String,
    pub after: i64,
    pub before: i64,
}

impl Alias {
    /// The name alone.
    pub fn name(&self) -> &str {
        self.mention.trim_end_matches('\n').rsplit('\t').next().unwrap_or_default()
    }
}

/// An entry with which a name ended: by a deletion, or by a rename.
struct Ending {
    stream: OrgId,
    sequence: i64,
    ended: String,
    successor: Option<String>,
}

/// The other names of whatever has this one and is of one of these kinds: in some streams, or in all.
pub fn aliases(db: &mut Db, streams: Option<&[OrgId]>, kinds: &[Kind], name: &str) -> Result<Vec<Alias>> {
    let is_wanted = |kind: &Kind| kinds.contains(kind) || (*kind == Kind::Member && kinds.contains(&Kind::User));
    let mut aliases = Vec::new();
    for kind in RENAMED.into_iter().filter(is_wanted) {
        let mention = audit::mention(kind, name);
        for rename in endings(db, streams, kind, &mention)?.iter().filter(|it| it.successor.as_ref() == Some(&mention))
        {
            aliases.push(former(db, kind, rename)?);
            require_few(&aliases, name)?;
        }
    }
    if is_wanted(&Kind::Member) {
        for (stream, key) in people_called(db, streams, name)? {
            // Somebody's key goes before somebody else's username.
            if key != name && Member::find(db, stream, name)?.is_none() {
                let mention = audit::mention(Kind::Member, &key);
                aliases.push(Alias { stream, kind: Kind::Member, mention, after: 0, before: i64::MAX });
                require_few(&aliases, name)?;
            }
        }
    }
    let mut next = 0;
    while let Some(alias) = aliases.get(next).cloned() {
        for rename in endings(db, Some(&[alias.stream]), alias.kind, &alias.mention)? {
            let is_within = alias.after < rename.sequence && rename.sequence < alias.before;
            if is_within && rename.successor.as_ref() == Some(&alias.mention) {
                let earlier = former(db, alias.kind, &rename)?;
                if !aliases.contains(&earlier) {
                    aliases.push(earlier);
                    require_few(&aliases, name)?;
                }
            }
        }
        next += 1;
    }
    Ok(aliases)
}

fn require_few(aliases: &[Alias], name: &str) -> Result<()> {
    if aliases.len() <= ALIASES {
        return Ok(());
    }
    let message =
        format!("{} has had more than {ALIASES} other names. Name an organization, or use search.", quoted(name));
    Err(Code::LimitExceeded.because(message).on("filter"))
}

/// The name that a rename ended, since it last belonged to something else. A user's key never does by a removal.
fn former(db: &mut Db, kind: Kind, rename: &Ending) -> Result<Alias> {
    let mut earlier = endings(db, Some(&[rename.stream]), kind, &rename.ended)?;
    earlier.retain(|it| it.ended == rename.ended && it.sequence < rename.sequence);
    earlier.retain(|it| kind != Kind::Member || it.successor.is_some());
    let after = earlier.iter().map(|it| it.sequence).max().unwrap_or(0);
    Ok(Alias { stream: rename.stream, kind, mention: rename.ended.clone(), after, before: rename.sequence })
}

/// The deletions and renames of this kind that have this mention.
fn endings(db: &mut Db, streams: Option<&[OrgId]>, kind: Kind, mention: &str) -> Result<Vec<Ending>> {
    let mut values = Values::default();
    values.add("kind", kind.name());
    values.add("mention", mention.to_owned());
    values.add("deleted", Verb::Deleted.name());
    let text = format!(
        "SELECT organization_id, sequence, mentions FROM audit_entries
         WHERE subject_kind = :kind AND {} AND action <> 'Created' AND {} AND (action = :deleted OR mentions <> :mention)",
        within(db, &mut values, streams),
        db.dialect().contains("mentions", ":mention"),
    );
    let rows: Vec<(OrgId, i64, String)> =
        db.load(Sql::once(db.dialect(), &text).with::<(BigInt, BigInt, Text)>(values.as_slice()))?;
    let ending = |(stream, sequence, mentions): (OrgId, i64, String)| {
        let mut names = mentions.split_inclusive('\n').map(str::to_owned);
        let (ended, successor) = (names.next()?, names.next());
        // A change of case is no rename.
        (successor.as_ref() != Some(&ended)).then_some(Ending { stream, sequence, ended, successor })
    };
    Ok(rows.into_iter().filter_map(ending).collect())
}

/// The keys of the members who have this username or email, or had it until an edit or their removal.
fn people_called(db: &mut Db, streams: Option<&[OrgId]>, name: &str) -> Result<Vec<(OrgId, String)>> {
    let dialect = db.dialect();
    let mut values = Values::default();
    values.add("name", fold(name));
    values.add("json", json!(name.trim()).to_string().to_ascii_lowercase());
    let is_within = within(db, &mut values, streams);
    let text = format!(
        "SELECT organization_id, user_key FROM memberships WHERE {is_within} AND username_folded = :name
         UNION SELECT organization_id, user_key FROM memberships WHERE {is_within} AND email_folded = :name"
    );
    let mut people: Vec<(OrgId, String)> =
        db.load(Sql::once(dialect, &text).with::<(BigInt, Text)>(values.as_slice()))?;
    let text = format!(
        "SELECT organization_id, subject, state_before FROM audit_entries
         WHERE subject_kind = 'Member' AND {is_within} AND action <> 'Created' AND {}",
        dialect.contains("lower(state_before)", ":json")
    );
    let edits: Vec<(OrgId, String, String)> =
        db.load(Sql::once(dialect, &text).with::<(BigInt, Text, Text)>(values.as_slice()))?;
    for (stream, key, state) in edits {
        let state: Value = serde_json::from_str(&state).unwrap_or_default();
        if ["username", "email"].iter().any(|field| state[field].as_str().is_some_and(|had| fold(had) == fold(name))) {
            people.push((stream, key));
        }
    }
    Ok(distinct(people))
}

/// A condition on the column `organization_id`.
fn within(db: &Db, values: &mut Values, streams: Option<&[OrgId]>) -> String {
    let Some(streams) = streams else { return "TRUE".to_owned() };
    values.is_one_of(db.dialect(), "organization_id", "streams", streams.iter().map(|stream| stream.0).collect())
}
