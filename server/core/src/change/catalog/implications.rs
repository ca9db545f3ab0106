//! Implications, and keeping their closure true.

use std::collections::HashSet;

use grantbook_shared::{
    Code, Error, Result, error::Blame, input::ImplicationInput, limits::IMPLIED_PAIRS, v2::Privilege,
};
use grantbook_store::{
    Id, RowKey, closure,
    closure::Pair,
    questions,
    rows::{GlobalRow, Implication, Kind, Permission, Row, Stored, distinct},
};
use serde_json::json;

use super::graph::Graph;
use crate::change::{journal::Event, outcome::Touched, tenant::demotion, tx::Tx};

/// Adds the missing ones of these pairs of a permission and one that it implies. An error carries the pair's index.
pub fn add(tx: &mut Tx, keys: &[(&str, &str)]) -> Result<()> {
    if keys.is_empty() {
        return Ok(());
    }
    let pairs = resolve(tx, keys)?;
    let stored: HashSet<_> =
        closure::implications(tx.db)?.iter().map(|edge| (edge.permission_id, edge.implied_id)).collect();
    let new = distinct(pairs.iter().copied().filter(|pair| !stored.contains(pair)));
    let graph = Graph::new(stored.into_iter().chain(new.iter().copied()));
    if let Some(cycle) = graph.cycle() {
        let on_cycle = |pair: &(Id, Id)| {
            new.binary_search(pair).is_ok() && cycle.windows(2).any(|step| *pair == (step[0], step[1]))
        };
        return Err(refuse(tx, &cycle)?.on("implies").at(pairs.iter().rposition(on_cycle).unwrap_or_default()));
    }
    let created_at = tx.now;
    let rows: Vec<_> = new
        .iter()
        .map(|&(permission_id, implied_id)| Implication { id: 0, permission_id, implied_id, created_at })
        .collect();
    announce(tx, &rows, true)?;
    Implication::insert(tx.db, &rows)?;
    rebuild(tx, &graph, &rows)?;
    note_restricted(tx, &rows)
}

/// Whoever has an ordinary permission gains the restricted one that it comes to imply.
fn note_restricted(tx: &mut Tx, rows: &[Implication]) -> Result<()> {
    let flags = tx.permission_flags()?;
    let leading = closure::leading_to(tx.db, &flags.restricted)?;
    let spreads = |row: &&Implication| {
        leading.binary_search(&row.implied_id).is_ok() && !flags.restricted.contains(&row.permission_id)
    };
    let implying = Permission::by_id(tx.db, rows.iter().filter(spreads).map(|row| row.permission_id))?;
    for key in distinct(implying.into_values().map(|permission| permission.key)) {
        tx.notes.push(format!(
            "{key} now implies a restricted permission. Its holders gain that, and tenants cannot give it."
        ));
    }
    Ok(())
}

/// Deletes the implications between the application's permissions that are not among these pairs.
pub fn keep_only(tx: &mut Tx, keys: &[(&str, &str)]) -> Result<()> {
    let kept: HashSet<(Id, Id)> = resolve(tx, keys)?.into_iter().collect();
    let mut rows = closure::implications(tx.db)?;
    rows.retain(|row| {
        Privilege::with_id(row.permission_id).is_none() && !kept.contains(&(row.permission_id, row.implied_id))
    });
    if rows.is_empty() { Ok(()) } else { erase(tx, &rows) }
}

/// Deletes stored implications.
pub fn erase(tx: &mut Tx, rows: &[Implication]) -> Result<()> {
    if !rows.is_empty() {
        demotion::before_removing_implications(tx)?;
    }
    announce(tx, rows, false)?;
    Implication::delete(tx.db, &rows.iter().map(Row::key).collect::<Vec<_>>())?;
    let left = closure::implications(tx.db)?;
    rebuild(tx, &Graph::new(left.iter().map(|edge| (edge.permission_id, edge.implied_id))), rows)
}

pub fn create(tx: &mut Tx, input: &ImplicationInput) -> Result<Touched> {
    add(tx, &[(&input.permission, &input.implies)])?;
    let (touched, row) = find(tx, input)?;
    match row {
        Some(row) => Ok(touched.and(Kind::Implication, row.key())),
        None => Ok(touched),
    }
}

pub fn delete(tx: &mut Tx, input: &ImplicationInput) -> Result<Touched> {
    let (touched, row) = find(tx, input)?;
    erase(tx, row.as_slice()).map(|()| touched)
}

fn find(tx: &mut Tx, input: &ImplicationInput) -> Result<(Touched, Option<Implication>)> {
    let pair = resolve(tx, &[(&input.permission, &input.implies)])?[0];
    let row = closure::implications(tx.db)?.into_iter().find(|row| (row.permission_id, row.implied_id) == pair);
    Ok((
        Touched::default().and(Kind::Permission, RowKey::global(pair.0)).and(Kind::Permission, RowKey::global(pair.1)),
        row,
    ))
}

fn resolve(tx: &mut Tx, keys: &[(&str, &str)]) -> Result<Vec<(Id, Id)>> {
    tx.learn_permissions(keys.iter().flat_map(|&(permission, implied)| [permission, implied]))?;
    let id = |key: &str, field: &str| match tx.permission_id(key).on(field)? {
        id if Privilege::with_id(id).is_none() => Ok(id),
        _ => {
            Err(Code::Invalid.because(format!("{key} is built in, and takes no part in other implications.")).on(field))
        }
    };
    let pair = |(permission, implied)| Ok((id(permission, "permission")?, id(implied, "implies")?));
    keys.iter().enumerate().map(|(index, &keys)| pair(keys).at(index)).collect()
}

fn refuse(tx: &mut Tx, cycle: &[Id]) -> Result<Error> {
    let permissions = Permission::by_id(tx.db, cycle.iter().copied())?;
    let mut keys: Vec<&str> = cycle.iter().filter_map(|id| permissions.get(id)).map(|row| row.key.as_str()).collect();
    if keys.len() > 12 {
        keys.splice(6..keys.len() - 5, ["…"]);
    }
    Ok(Code::Cycle.because(format!("A permission would imply itself: {}.", keys.join(" → "))))
}

fn announce(tx: &mut Tx, rows: &[Implication], adding: bool) -> Result<()> {
    for permission in distinct(rows.iter().map(|row| row.permission_id)) {
        if tx.begins_to_watch(Kind::Permission, RowKey::global(permission)) {
            tx.watch(|db| questions::holders_anywhere(db, permission))?;
        }
    }
    let ends = rows.iter().flat_map(|row| [row.permission_id, row.implied_id]);
    let permissions = Permission::by_id(tx.db, ends)?;
    for row in rows {
        let [key, implied] =
            [row.permission_id, row.implied_id].map(|id| permissions.get(&id).map_or("", |row| &row.key));
        let state = Some(json!({ "permission": key, "implies": implied }));
        let (before, after) = if adding { (None, state) } else { (state, None) };
        let summary = if adding {
            format!("Made {key} imply {implied}")
        } else {
            format!("Stopped {key} from implying {implied}")
        };
        let mentions = [key, implied].map(|key| (Kind::Permission, key.to_owned())).into();
        let event = Event { kind: Kind::Implication, subject: key.to_owned(), summary, before, after, mentions };
        tx.catalog_edits.push((row.permission_id, event.clone()));
        tx.record(None, event)?;
    }
    Ok(())
}

/// Recomputes the closure of each permission that leads to a changed implication.
fn rebuild(tx: &mut Tx, graph: &Graph, changed: &[Implication]) -> Result<()> {
    let affected = distinct(graph.above(changed.iter().map(|row| row.permission_id)));
    let mut pairs = Vec::new();
    for &permission_id in &affected {
        pairs.extend(graph.below(permission_id).into_iter().map(|implied_id| Pair { permission_id, implied_id }));
        if pairs.len() > IMPLIED_PAIRS {
            return Err(Code::LimitExceeded
                .because(format!("These implications spell out to more than {IMPLIED_PAIRS} pairs.")));
        }
    }
    tx.catalog_changed();
    closure::replace(tx.db, &affected, &pairs)
}
