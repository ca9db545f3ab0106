//! Renaming permissions, organizations and projects. Each goes on answering to its former names, so that old and new
//! application code can run side by side.

use std::collections::{BTreeMap, HashMap};

use grantbook_shared::{
    Code, Result,
    error::Blame,
    limits::FORMER_NAMES,
    name::{self, quoted},
};
use grantbook_store::{
    Db,
    former_names::Renamable,
    rows::{Edited, Index, Namespace},
};

use super::{audited::Audited, save, save::Draft, tenant_handle::Tenant, tx::Tx};

/// The fields in which entries of one kind have their names, and the rule for a new name.
#[derive(Clone, Copy)]
pub struct NameFields {
    name: &'static str,
    former: &'static str,
    valid: fn(&str) -> Result<&str>,
}

pub const KEYS: NameFields = NameFields { name: "key", former: "formerKeys", valid: name::permission_word };
pub const SLUGS: NameFields = NameFields { name: "slug", former: "formerSlugs", valid: name::name };

/// What an entry calls its row.
#[derive(Clone, Copy)]
pub struct EntryNames<'a> {
    pub name: &'a str,
    pub former: &'a [String],
    /// Whether the row is to have these names and no others. Otherwise it keeps all that it has.
    pub is_exact: bool,
}

impl<'a> EntryNames<'a> {
    pub fn new(name: &'a str, former: &'a Option<Vec<String>>) -> Self {
        Self { name, former: former.as_deref().unwrap_or_default(), is_exact: false }
    }

    pub fn all(self) -> impl Iterator<Item = &'a str> {
        [self.name].into_iter().chain(self.former.iter().map(String::as_str))
    }

    /// The stored row that answers to any of them.
    pub fn find<R: Renamable>(self, stored: &Index<R>, fields: NameFields) -> Result<Option<&R>> {
        let mut rows = self.all().filter_map(|name| stored.find(name));
        let Some(first) = rows.next() else { return Ok(None) };
        let Some(other) = rows.find(|row| row.key() != first.key()) else { return Ok(Some(first)) };
        let message = format!(
            "{} and {} are two {}s, and a rename cannot merge them. A name must be free before another can have it.",
            quoted(first.present_name()),
            quoted(other.present_name()),
            R::KIND.noun()
        );
        Err(Code::Conflict.because(message).on(fields.former))
    }

    /// Gives them to a row, which is new or was found by one of them.
    pub fn apply_to<R: Renamable>(self, row: &mut R, fields: NameFields) -> Result<()> {
        let is_same = |one: &str, other: &str| R::comparable(one) == R::comparable(other);
        if self.former.iter().any(|former| is_same(former, self.name)) {
            return Err(Code::Invalid
                .because(format!("{} is listed as its own former name.", quoted(self.name)))
                .on(fields.former));
        }
        // A file from before a rename does not undo it.
        let is_older = !self.is_exact
            && row.former_names().any(|former| is_same(former, self.name))
            && !self.former.iter().any(|former| is_same(former, row.present_name()));
        let name = if is_older || is_same(row.present_name(), self.name) {
            row.present_name()
        } else {
            (fields.valid)(self.name).on(fields.name)?
        };
        let mut former: Vec<&str> =
            self.former.iter().map(|it| (fields.valid)(it)).collect::<Result<_>>().on(fields.former)?;
        if !self.is_exact {
            former.extend(row.former_names().chain([row.present_name()]));
        }
        let (name, former) = (name.to_owned(), former_names_text::<R>(name, former).on(fields.former)?);
        row.set_names(name, former);
        Ok(())
    }
}

/// The former names of a row that is called `name`, in order and each once.
fn former_names_text<'a, R: Renamable>(name: &str, former: impl IntoIterator<Item = &'a str>) -> Result<String> {
    let mut former: BTreeMap<_, _> = former.into_iter().map(|former| (R::comparable(former), former)).collect();
    former.remove(&*R::comparable(name));
    if former.len() > FORMER_NAMES {
        return Err(
            Code::LimitExceeded.because(format!("One {} has at most {FORMER_NAMES} former names.", R::KIND.noun()))
        );
    }
    Ok(Vec::from_iter(former.into_values()).join("\n"))
}

/// The draft in which `row` has the free name `name`, or one of its own former ones.
pub fn renamed<R: Renamable>(db: &mut Db, row: &R, name: &str, fields: NameFields) -> Result<Draft<R>> {
    let name = (fields.valid)(name).on(fields.name)?;
    save::require_free(db, Namespace::of(row.key()), name, Some(row)).on(fields.name)?;
    let mut draft = Draft::of(row);
    draft
        .after
        .set_names(name.to_owned(), former_names_text::<R>(name, row.former_names().chain([row.present_name()]))?);
    Ok(draft)
}

/// Like [`save::drafts`], where an entry also finds its row by a former name. `edit` gives a new row its name.
pub fn drafts<'e, R: Renamable, E>(
    tx: &mut Tx,
    namespace: R::Namespace,
    entries: &'e [E],
    (fields, names_of): (NameFields, impl Fn(&'e E) -> EntryNames<'e>),
    mut edit: impl FnMut(&mut Tx, &E, Option<&R>) -> Result<R>,
) -> Result<Vec<Draft<R>>> {
    let stored = Index::<R>::load(tx.db, namespace, entries.iter().flat_map(|entry| names_of(entry).all()))?;
    let mut claimed = HashMap::new();
    let mut draft = |index, entry| {
        let names = names_of(entry);
        let before = names.find(&stored, fields)?;
        for name in names.all().chain(before.map(R::present_name)) {
            let (first, first_name) = *claimed.entry(R::comparable(name).into_owned()).or_insert((index, names.name));
            if first != index {
                let (noun, name) = (R::KIND.noun(), quoted(names.name));
                let message = match R::comparable(first_name) == R::comparable(names.name) {
                    true => format!("The {noun} {name} is listed twice."),
                    false => {
                        format!("{} and {name} are names of one {noun}, which is listed twice.", quoted(first_name))
                    }
                };
                return Err(Code::Invalid.because(message).on(fields.name));
            }
        }
        let mut after = edit(tx, entry, before)?;
        names.apply_to(&mut after, fields).map(|()| Draft { before: before.cloned(), after })
    };
    entries.iter().enumerate().map(|(index, entry)| draft(index, entry).at(index)).collect()
}

/// Whether a draft gives a stored row a name that it did not answer to.
pub fn adds_a_name<R: Renamable>(Draft { before, after }: &Draft<R>) -> bool {
    let names = |row: &R| {
        Vec::from_iter(row.former_names().chain([row.present_name()]).map(|it| R::comparable(it).into_owned()))
    };
    before.as_ref().map(names).is_some_and(|known| names(after).iter().any(|name| !known.contains(name)))
}

/// Like [`save::save`], and it makes the rows answer to their former names.
pub fn save<R: Renamable + Edited + Audited>(
    tx: &mut Tx,
    tenant: Option<&Tenant>,
    drafts: Vec<Draft<R>>,
) -> Result<()> {
    let has_other_names =
        |Draft { before, after }: &&Draft<R>| before.iter().flat_map(R::former_names).ne(after.former_names());
    let renamed = Vec::from_iter(drafts.iter().filter(has_other_names).map(|draft| draft.after.clone()));
    save::save(tx, tenant, drafts)?;
    for row in renamed {
        // A new row has its id only now.
        R::find_in(tx.db, Namespace::of(row.key()), row.present_name())?
            .iter()
            .try_for_each(|row| row.index_former_names(tx.db))?;
    }
    Ok(())
}
