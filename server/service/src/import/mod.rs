//! Files in: from bytes to a request for the write path, and from its outcome to a plan.

pub mod policy;
pub mod spreadsheet;

mod allowance;
mod casbin;
#[cfg(test)]
mod fuzz;
mod keycloak;
mod text;
mod workbook;

use std::{borrow::Cow, sync::Arc};

pub use allowance::Allowance;
use grantbook_core::{
    access::impact::{AccessDelta, Effect, Impact, MemberImpact},
    change::{Command, Outcome, Request},
};
use grantbook_shared::{
    Code, Error, Result,
    files::{Format, ImportOptions, OrganizationImpact, Plan, Verb},
    limits::{PLAN_LINES, PROBLEMS},
    name::quoted,
};
use grantbook_support::{memory, progress::Progress};
pub use text::decode;

use self::{
    casbin::CasbinImport,
    policy::{apply::PolicyImport, catalog::CatalogMode},
    workbook::Marks,
};

/// Reads a file. How it was read goes into `plan`, whether or not that succeeds.
pub fn request(
    bytes: &[u8],
    options: &ImportOptions,
    allowance: Allowance,
    progress: &Progress,
    plan: &mut Plan,
) -> Result<Request> {
    if options.max_suspended.is_some_and(|percent| !options.sync || percent > 100) {
        return Err(Code::Invalid.because("The share that may be suspended must be 0 to 100, and needs a sync."));
    }
    let has_exceptions = !options.except_rows.is_empty() || !options.except_users.is_empty();
    if has_exceptions && !options.sync {
        return Err(Code::Invalid.because("Only a sync can leave rows and people out."));
    }
    if options.force && !options.prune_catalog && !options.check {
        return Err(Code::Invalid.because("Force is an option for pruning the catalog."));
    }
    let is_table = options.casbin_model.is_some() || options.format == Some(Format::Csv) || workbook::is_one(bytes);
    if is_table && options.prune_catalog {
        return Err(Code::Invalid.because("Only a policy document can prune the catalog."));
    }
    // Decoding can copy the text, and make it longer.
    memory::reserve(if str::from_utf8(bytes).is_ok() { 0 } else { 3 * bytes.len() })?;
    let (text, marks) = text_of(bytes, options, allowance, plan)?;
    let command = if let Some(model) = &options.casbin_model {
        Command::Import(Arc::new(CasbinImport::read(&text, model, options, allowance)?))
    } else if casbin::resembles(&text) {
        return Err(
            Code::Invalid.because("This looks like a Casbin policy. Import it with --casbin-model and its model.")
        );
    } else if keycloak::is_realm_file(&text) {
        return Err(Code::Invalid.because(
            "This is a Keycloak realm file, which cannot be imported. \
             Write its roles in a policy document, and list its people in a spreadsheet.",
        ));
    } else if options.format == Some(Format::Csv) || workbook::is_one(bytes) {
        if options.prune {
            return Err(Code::Invalid.because("Only a policy document can prune. A spreadsheet adds."));
        }
        Command::Import(Arc::new(spreadsheet::read::roster(&text, &marks, options, allowance, plan)?))
    } else {
        if options.organization.is_some() || options.create_teams || !options.columns.is_empty() {
            return Err(
                Code::Invalid.because("An organization, columns and creating teams are options for a CSV file.")
            );
        }
        if options.sync {
            return Err(Code::Invalid.because("Only a spreadsheet can sync. A policy document prunes."));
        }
        let policy = policy::parse::document(&text, allowance)?;
        allowance::require_at_most(policy::entries::count(&policy), allowance.entries, "entries")?;
        let catalog = CatalogMode::of(options, &policy)?;
        if options.prune && policy.has_global_entries() && catalog == CatalogMode::Add {
            plan.notes.push(
                "Pruning removes nothing from the catalog or the accounts, which all organizations share. \
                 To prune the catalog, use --prune-catalog."
                    .to_owned(),
            );
        }
        Command::Import(Arc::new(PolicyImport { policy, prune: options.prune, catalog }))
    };
    Ok(Request {
        commands: vec![command],
        dry_run: options.dry_run || options.check,
        reason: options.reason.clone(),
        with_impact: options.dry_run,
        with_plan: true,
        progress: progress.clone(),
        ..Request::default()
    })
}

fn text_of<'a>(
    bytes: &'a [u8],
    options: &ImportOptions,
    allowance: Allowance,
    plan: &mut Plan,
) -> Result<(Cow<'a, str>, Marks)> {
    if workbook::is_one(bytes) {
        let workbook = workbook::read(bytes, allowance, &|text| spreadsheet::read::has_people(text, options))?;
        if let Some(note) = workbook.others.as_ref().filter(|_| options.sync) {
            return Err(
                Code::Invalid.because(format!("{note} A sync would suspend those on the others. Keep only one."))
            );
        }
        plan.notes.extend(workbook.others.map(|note| note + " They were not read."));
        plan.notes.extend(workbook.sheet.notes);
        return Ok((workbook.sheet.text.into(), workbook.sheet.marks));
    }
    let (text, note) = match &options.encoding {
        Some(label) => text::decode_as(bytes, label)?,
        None => text::decode(bytes)?,
    };
    plan.notes.extend(note);
    Ok((text, Marks::default()))
}

/// Completes the plan. A failure that is not the file's or the caller's stays an error.
pub fn conclude(mut plan: Plan, outcome: Result<Outcome>) -> Result<Plan> {
    match outcome {
        Ok(Outcome { change_id, plan: entries, impact, notes, people, .. }) => {
            plan.people = people;
            plan.change_id = change_id.map(|id| id.to_string());
            for ended in &impact.ended_keys {
                let name = quoted(&ended.key.name);
                plan.notes.push(format!(
                    "This ends the API key {name}. To keep its program running, another owner rotates it first."
                ));
            }
            spreadsheet::ticks::show_meanings(&mut plan, &notes);
            plan.notes.extend(notes);
            if plan.notes.len() > PROBLEMS {
                let more = plan.notes.drain(PROBLEMS..).count();
                plan.notes.push(format!("There are {more} more notes like these."));
            }
            plan.counts = [entries.added, entries.changed, entries.removed];
            plan.steps = entries.lines;
            plan.access_count = impact.members.iter().map(|member| member.deltas.count()).sum();
            (plan.users_gaining, plan.users_losing) = (impact.users(Effect::Gain), impact.users(Effect::Loss));
            plan.access = sentences(&impact);
            plan.organizations = organizations(&impact);
        }
        Err(error) if matches!(error.code, Code::Unauthenticated | Code::Unavailable | Code::Internal) => {
            return Err(error);
        }
        Err(error) => {
            let mut all: Vec<Error> = error.into_all();
            if all.len() > PROBLEMS {
                all.truncate(PROBLEMS);
                all.push(
                    Code::LimitExceeded.because(format!("These are the first {PROBLEMS} problems. There are more.")),
                );
            }
            plan.problems = all.into_iter().map(Into::into).collect();
        }
    }
    Ok(plan)
}

/// Those in which anyone loses come first.
fn organizations(impact: &Impact) -> Vec<OrganizationImpact> {
    let mut all = Vec::new();
    for members in impact.members.chunk_by(|one, other| one.organization == other.organization) {
        let slug = &members[0].organization;
        let mut totals = OrganizationImpact::new(slug.to_string(), impact.organization_name(slug).to_owned());
        let count = |effect| members.iter().filter(|member| member.deltas.size(effect) > 0).count();
        (totals.users_gaining, totals.users_losing) = (count(Effect::Gain), count(Effect::Loss));
        all.push(totals);
    }
    all.sort_by_key(|totals| totals.users_losing == 0);
    all.truncate(PLAN_LINES);
    all
}

/// By name, since the keys of new people are random. Losses lead, so that no limit hides one.
fn sentences(impact: &Impact) -> Vec<(Verb, String)> {
    let mut members: Vec<&MemberImpact> = impact.members.iter().collect();
    members.sort_by_key(|&member| (&member.organization, member.member.display_name()));
    let mut lines = Vec::new();
    for effect in [Effect::Loss, Effect::Gain] {
        for member in members.iter().filter(|member| member.deltas.size(effect) > 0) {
            if lines.len() == PLAN_LINES {
                return lines;
            }
            let deltas = member.deltas.of(effect);
            lines.extend(deltas.iter().take(PLAN_LINES - lines.len()).map(|delta| sentence(impact, member, delta)));
        }
    }
    lines
}

fn sentence(impact: &Impact, member: &MemberImpact, change: &AccessDelta) -> (Verb, String) {
    const NAMED: usize = 12;
    let project_name = |slug: &str| impact.project_name(&member.organization, slug).to_owned();
    let (verb, word) = if change.effect == Effect::Gain { (Verb::Add, "gains") } else { (Verb::Remove, "loses") };
    let keys: Vec<&str> = impact.sorted(&change.permissions).into_iter().map(|(key, _)| key).collect();
    let mut text = format!(
        "{}: {} {word} {}",
        impact.organization_name(&member.organization),
        quoted(member.member.display_name()),
        keys[..keys.len().min(NAMED)].join(", ")
    );
    text.extend((keys.len() > NAMED).then(|| format!(" and {} more", keys.len() - NAMED)));
    text += &change
        .project
        .as_deref()
        .map_or(" organization-wide".to_owned(), |slug| format!(" on project {}", quoted(&project_name(slug))));
    let except: Vec<String> = change.except.iter().map(|(slug, _)| project_name(slug)).collect();
    text.extend((!except.is_empty()).then(|| format!(" (some stay as they are on {})", except.join(", "))));
    (verb, text)
}
