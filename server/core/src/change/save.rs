//! Writing named rows of any kind: find, edit, store and audit, in bulk.

use std::collections::HashSet;

use grantbook_shared::{
    Code, Error, Patch, Result,
    error::Blame,
    limits::REASON_LENGTH,
    name::{self, quoted},
};
use grantbook_store::{
    Db,
    rows::{Edited, Index, Named, Namespace, Row, Stored},
};

use super::{audited, audited::Audited, tenant_handle::Tenant, tx::Tx};

/// A row as it is stored, if it is, and as it is to be.
pub struct Draft<R> {
    pub before: Option<R>,
    pub after: R,
}

impl<R: Clone + PartialEq> Draft<R> {
    pub fn new(row: R) -> Self {
        Self { before: None, after: row }
    }

    pub fn of(row: &R) -> Self {
        Self { before: Some(row.clone()), after: row.clone() }
    }

    /// Whether the row is new or this part of it changes.
    pub fn alters<T: PartialEq>(&self, part: impl Fn(&R) -> T) -> bool {
        self.before.as_ref().is_none_or(|before| part(before) != part(&self.after))
    }

    pub fn is_change(&self) -> bool {
        self.before.as_ref() != Some(&self.after)
    }
}

/// A draft for each entry, from the stored row of its name or, by `edit`, from nothing.
/// An error carries the entry's index.
pub fn drafts<R: Named + PartialEq, E>(
    tx: &mut Tx,
    namespace: R::Namespace,
    entries: &[E],
    (field, name_of): (&str, fn(&E) -> &str),
    mut edit: impl FnMut(&mut Tx, &E, Option<&R>) -> Result<R>,
) -> Result<Vec<Draft<R>>> {
    let stored = Index::<R>::load(tx.db, namespace, entries.iter().map(name_of))?;
    let mut seen = HashSet::new();
    let draft = |(index, entry)| {
        let name = name_of(entry);
        if !seen.insert(R::comparable(name)) {
            let message = format!("The {} {} is listed twice.", R::KIND.noun(), quoted(name));
            return Err(Code::Invalid.because(message).on(field).at(index));
        }
        let before = stored.find(name);
        Ok(Draft { after: edit(tx, entry, before).at(index)?, before: before.cloned() })
    };
    entries.iter().enumerate().map(draft).collect()
}

/// Stores and audits the drafts that are changes. A tenant's rows go to its audit stream.
pub fn save<R: Edited + Audited>(tx: &mut Tx, tenant: Option<&Tenant>, drafts: Vec<Draft<R>>) -> Result<()> {
    let mut new = Vec::new();
    for Draft { before, mut after } in drafts.into_iter().filter(Draft::is_change) {
        after.touch(tx.now);
        if tenant.is_none_or(|tenant| tx.audits(tenant)) {
            let states = (before.as_ref().map(|row| row.state(tx)).transpose()?, after.state(tx)?);
            tx.record(tenant, audited::event(&after, states.0, Some(states.1)))?;
        }
        if before.is_some() { after.update(tx.db)? } else { new.push(after) }
    }
    R::insert(tx.db, &new)
}

/// Audits a row that had to be stored first, for the id that its entry shows.
pub fn record_creation<R: Audited>(tx: &mut Tx, tenant: Option<&Tenant>, row: &R) -> Result<()> {
    let after = row.state(tx)?;
    tx.record(tenant, audited::event(row, None, Some(after)))?;
    Ok(())
}

/// Deletes and audits a row.
pub fn delete<R: Stored + Audited>(tx: &mut Tx, tenant: Option<&Tenant>, row: &R) -> Result<()> {
    delete_all(tx, tenant, std::slice::from_ref(row))
}

pub fn delete_all<R: Stored + Audited>(tx: &mut Tx, tenant: Option<&Tenant>, rows: &[R]) -> Result<()> {
    for row in rows {
        let before = row.state(tx)?;
        tx.record(tenant, audited::event(row, Some(before), None))?;
    }
    R::delete(tx.db, &rows.iter().map(Row::key).collect::<Vec<_>>())
}

/// `CONFLICT` if a row other than `except` has this name.
pub fn require_free<R: Named>(db: &mut Db, namespace: R::Namespace, name: &str, except: Option<&R>) -> Result<()> {
    match R::find_in(db, namespace, name)? {
        Some(row) if except.is_none_or(|except| except.key() != row.key()) => Err(taken_by(&row, name)),
        _ => Ok(()),
    }
}

fn taken_by<R: Named>(row: &R, name: &str) -> Error {
    let (noun, shown) = (R::KIND.noun(), quoted(name));
    Code::Conflict.because(match row.unique_name() == R::comparable(name) {
        true => format!("The {noun} {shown} already exists."),
        false => format!("{shown} is a former name of another {noun}, which still answers to it."),
    })
}

/// `CONFLICT` if a row answers to the name that a command is to create by `field`. A repeatable request goes on with the row
/// whose present name that is, and is refused at its end if it has changed anything.
pub fn require_new<R: Named>(tx: &mut Tx, namespace: R::Namespace, field: &str, name: &str) -> Result<()> {
    let Some(row) = R::find_in(tx.db, namespace, name)? else { return Ok(()) };
    let refusal = taken_by(&row, name).on(field);
    if tx.is_repeatable && row.unique_name() == R::comparable(name) {
        tx.deferred_refusal.get_or_insert(refusal);
        return Ok(());
    }
    Err(refusal)
}

/// After [`require_new`], refuses at once if the row that exists gives more or less than the command would have made it give.
pub fn require_same(tx: &mut Tx, is_same: impl FnOnce(&mut Tx) -> Result<bool>) -> Result<()> {
    match tx.deferred_refusal.clone() {
        Some(refusal) if !is_same(tx)? => Err(refusal),
        _ => Ok(()),
    }
}

/// The valid and free name that `row` is to have.
pub fn rename<R: Named>(db: &mut Db, row: &R, name: &str) -> Result<String> {
    require_free(db, Namespace::of(row.key()), name, Some(row))?;
    name::name(name).map(str::to_owned)
}

/// `CONFLICT` if a draft takes a unique `field`, such as an email, that another draft takes or a stored row keeps.
/// `value` gives it, and `holders` finds the stored rows with given values.
///
/// Returns the stored rows that give up a value for another draft. The database checks row by row, so they must lose
/// it before the drafts are saved.
pub fn require_unique<R: Named + PartialEq>(
    drafts: &[Draft<R>],
    field: &str,
    value: fn(&R) -> Option<&str>,
    holders: impl FnOnce(&[&str]) -> Result<Vec<R>>,
) -> Result<Vec<R>> {
    let folded = |row: &R| value(row).map(name::fold);
    let altering = || drafts.iter().enumerate().filter(|(_, draft)| draft.alters(folded));
    let taking: Vec<(usize, &str)> =
        altering().filter_map(|(index, draft)| Some((index, value(&draft.after)?))).collect();
    let giving_up: HashSet<_> = altering().filter_map(|(_, draft)| Some(draft.before.as_ref()?.key())).collect();
    let stored = holders(&taking.iter().map(|&(_, text)| text).collect::<Vec<_>>())?;
    let (yielding, keeping): (Vec<R>, Vec<R>) = stored.into_iter().partition(|row| giving_up.contains(&row.key()));
    let mut taken: HashSet<String> = keeping.iter().filter_map(folded).collect();
    match taking.into_iter().find(|(_, text)| !taken.insert(name::fold(text))) {
        Some((index, text)) => {
            let message = format!("Another {} has the {field} {}.", R::KIND.noun(), quoted(text));
            Err(Code::Conflict.because(message).on(field).at(index))
        }
        None => Ok(yielding),
    }
}

/// Applies a patch to an optional text, which `valid` checks. What is stored already passes, under whatever rules it came.
pub fn patch(target: &mut Option<String>, patch: &Patch, valid: fn(&str) -> Result<&str>) -> Result<()> {
    if !patch.is_keep() && patch.value() != target.as_deref() {
        *target = patch.value().map(valid).transpose()?.filter(|text| !text.is_empty()).map(str::to_owned);
    }
    Ok(())
}

/// A text that someone wrote, trimmed and without control or invisible characters.
pub fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ").replace(name::is_invisible, "").trim().to_owned()
}

/// A reason or a note on one line, unless it is empty.
pub fn remark(text: &str) -> Result<Option<String>> {
    let text = on_one_line(text);
    if text.chars().count() > REASON_LENGTH {
        return Err(Code::Invalid.because(format!("This has at most {REASON_LENGTH} characters.")));
    }
    Ok(Some(text).filter(|text| !text.is_empty()))
}

/// Sets a display name, if one is given.
pub fn relabel(target: &mut String, label: Option<&String>) -> Result<()> {
    if let Some(label) = label {
        name::label(label)?.clone_into(target);
    }
    Ok(())
}

/// `IN_USE` unless `force` is given or every count is zero. `uses` pairs a count with its noun.
pub fn require_unused(what: &str, force: Option<bool>, uses: &[(usize, &str)]) -> Result<()> {
    let uses: Vec<String> =
        uses.iter().filter(|(count, _)| *count > 0).map(|&(count, noun)| counted(count, noun)).collect();
    if uses.is_empty() || force == Some(true) {
        return Ok(());
    }
    Err(Code::InUse.because(format!("{what} is in use by {}. Pass force to delete it anyway.", uses.join(", "))))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
