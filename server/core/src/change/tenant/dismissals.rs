//! Dismissing findings, and showing them again.

use std::collections::HashMap;

use grantbook_shared::{
    Code, Result,
    findings::Severity,
    limits::CHANGES,
    name::quoted,
    v2::{DismissFindingsInput, Privilege},
};
use grantbook_store::{
    RowKey, dismissed_findings,
    rows::{Kind, distinct},
};
use serde_json::json;

use crate::{
    access::findings::{self, Finding, suggestions, survey::Survey},
    change::{journal::Event, outcome::Touched, save::counted, tenant_handle::Tenant, tx::Tx},
};

pub fn set(tx: &mut Tx, tenant: &Tenant, input: &DismissFindingsInput) -> Result<Touched> {
    tenant.require(Privilege::ViewAccess)?;
    if input.findings.len() > CHANGES {
        return Err(Code::LimitExceeded.because(format!("One call takes at most {CHANGES} findings.")).on("findings"));
    }
    let survey = Survey::take(tx.db, &mut tx.expander, tenant.id)?;
    let is_owner = tenant.privileges.has(Privilege::ManageOrganization);
    let mut all = findings::all_but_suggestions(tx.db, &tx.expander, &survey, is_owner)?;
    // Looking for roles takes the longest.
    if input.findings.iter().any(|id| id.starts_with(suggestions::PREFIX)) {
        all.extend(
            suggestions::find(tx.db, &tx.expander, &survey)?.into_iter().map(|it| Finding::SuggestedRole(it.into())),
        );
    }
    let by_id: HashMap<String, Finding> = all.into_iter().map(|finding| (finding.id(), finding)).collect();

    let dismissed = dismissed_findings::all(tx.db, tenant.id)?;
    let (mut ids, mut keys) = (Vec::new(), Vec::new());
    for id in distinct(&input.findings) {
        let gone = || Code::Conflict.because(format!("The finding {} no longer holds.", quoted(id))).on("findings");
        let finding = by_id.get(id).ok_or_else(gone)?;
        if matches!(finding, Finding::DirectoryStopped(_)) {
            return Err(Code::Invalid.because("A directory that has stopped cannot be dismissed.").on("findings"));
        }
        // An admin could otherwise hide their own second account from the owners.
        if finding.kind().severity() != Severity::Low && !is_owner {
            return Err(Code::Forbidden.because("Only an owner can dismiss a finding of high or medium severity."));
        }
        if dismissed.contains(&finding.dismissal_key()) != input.dismissed {
            ids.push(id);
            keys.push(finding.dismissal_key());
        }
    }
    if !ids.is_empty() {
        let store = if input.dismissed { dismissed_findings::insert } else { dismissed_findings::delete };
        store(tx.db, tenant.id, &keys)?;
        let summary =
            format!("{} {}", if input.dismissed { "Dismissed" } else { "Restored" }, counted(ids.len(), "finding"));
        let [before, after] = [!input.dismissed, input.dismissed]
            .map(|dismissed| Some(json!({ "findings": ids, "dismissed": dismissed })));
        let subject = tenant.slug.clone();
        tx.record(
            Some(tenant),
            Event { kind: Kind::Organization, subject, summary, before, after, mentions: Vec::new() },
        )?;
    }
    Ok(Touched::default().and(Kind::Organization, RowKey::of(tenant.id)))
}
