//! The findings that an organization no longer wants to see.

use std::collections::HashSet;

use diesel::prelude::*;
use grantbook_shared::Result;

use crate::{
    Db, OrgId,
    schema::dismissed_findings::{finding, organization_id, table},
};

pub fn all(db: &mut Db, organization: OrgId) -> Result<HashSet<String>> {
    Ok(db.load::<String, _>(table.filter(organization_id.eq(organization)).select(finding))?.into_iter().collect())
}

pub fn insert(db: &mut Db, organization: OrgId, findings: &[String]) -> Result<()> {
    for name in findings {
        db.execute(diesel::insert_into(table).values((organization_id.eq(organization), finding.eq(name))))?;
    }
    Ok(())
}

pub fn delete(db: &mut Db, organization: OrgId, findings: &[String]) -> Result<()> {
    let own = table.filter(organization_id.eq(organization));
    db.execute_in_chunks(findings, |names| diesel::delete(own.filter(finding.eq_any(names))))
}
