//! Access over a period: who held a permission at any moment of it, and what was gained and lost between its ends.

use std::collections::HashMap;

use grantbook_shared::{Code, Result};
use grantbook_store::{
    self as store, Db, Id, OrgId, Time,
    history::{
        PastCopy,
        periods::{self, HeldOn, Period, merged, overlap},
    },
    rows::{Kind, Member, Row, TenantRow},
};

use super::{Question, holdings::Expander, impact::Impact, lists, past, tracker::Tracker};
use crate::auth::{Authorized, Requirement};

/// Both ends belong to it. An end that is missing or in the future is now.
#[derive(Clone)]
pub struct PastPeriod {
    pub organization: Option<String>,
    pub from: Time,
    pub to: Option<Time>,
}

impl Question for PastPeriod {
    /// The organization, and the last moment.
    type Answer = (OrgId, Time);

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadHistory { organization: self.organization.as_deref() }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        past::require_known(db, self.from, "from")?;
        if self.to.is_some_and(|to| to < self.from) {
            return Err(Code::Invalid.because("The period ends before it begins.").on("to"));
        }
        let to = self.to.unwrap_or(Time::MAX).min(store::now()).max(self.from);
        Ok((past::organization(db, authorized, self.organization.as_deref(), to)?, to))
    }
}

/// Who has more at the period's end than at its start, and who has less.
pub struct AccessDifference(pub PastPeriod);

impl Question for AccessDifference {
    type Answer = Impact;

    fn requirement(&self) -> Requirement<'_> {
        self.0.requirement()
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Impact> {
        let (organization, to) = self.0.answer(db, authorized)?;
        let (mut tracker, mut expander) = (Tracker::default(), Expander::new(authorized.caller()));
        PastCopy::load(db, organization, self.0.from)?.read(db, |then| {
            let members = Vec::from_iter(Member::all(then, organization)?.iter().map(Row::key));
            tracker.watch(then, &mut expander, &members)
        })?;
        expander.forget();
        PastCopy::load(db, organization, to)?.read(db, |later| {
            tracker.add_newcomers(later, organization)?;
            tracker.finish(later, &mut expander)
        })
    }
}

pub struct PeriodHolders {
    pub period: PastPeriod,
    pub permission: String,
    pub project: Option<String>,
    pub any_project: bool,
    /// The id of the account after which the page begins, and its size.
    pub page: (Id, usize),
}

pub struct PeriodHolderPage {
    /// Oldest account first, each with when they held it.
    pub holders: Vec<(Member, Vec<Period>)>,
    pub has_more: bool,
    pub total: usize,
    /// The last moment that was asked about.
    pub to: Time,
}

impl Question for PeriodHolders {
    type Answer = PeriodHolderPage;

    fn requirement(&self) -> Requirement<'_> {
        self.period.requirement()
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<PeriodHolderPage> {
        let (organization, to) = self.period.answer(db, authorized)?;
        let period = self.period.from..to + 1;
        let mut paths = self.paths(db, organization, &period)?;
        let mut holders = Vec::new();
        for (user, standing) in periods::unsuspended_periods(db, organization, &period)? {
            let held = merged(paths.remove(&user).unwrap_or_default());
            let held = merged(held.iter().flat_map(|path| standing.iter().map(|good| overlap(path, good))).collect());
            holders.extend((!held.is_empty()).then_some((user, held)));
        }
        holders.sort_unstable_by_key(|&(user, _)| user);
        let ((after, size), total) = (self.page, holders.len());
        holders.retain(|&(user, _)| user > after);
        let has_more = holders.len() > size;
        holders.truncate(size);
        let mut members =
            periods::last_known(db, organization, &Vec::from_iter(holders.iter().map(|it| it.0)), &period)?;
        let holders = holders.into_iter().filter_map(|(user, held)| Some((members.remove(&user)?, held))).collect();
        Ok(PeriodHolderPage { holders, has_more, total, to })
    }
}

impl PeriodHolders {
    /// When each user had a path to the permission, whatever their standing.
    fn paths(&self, db: &mut Db, organization: OrgId, period: &Period) -> Result<HashMap<Id, Vec<Period>>> {
        let permissions = periods::permissions_called(db, &self.permission, period)?;
        if permissions.is_empty() {
            return Err(Kind::Permission.missing(&self.permission).on("permission"));
        }
        let scopes = match (&self.project, self.any_project) {
            (Some(_), true) => return Err(lists::project_or_any()),
            (None, true) => vec![(HeldOn::AnyScope, period.clone())],
            (None, false) => vec![(HeldOn::Organization, period.clone())],
            (Some(slug), false) => {
                let projects = periods::projects_called(db, organization, slug, period)?;
                if projects.is_empty() {
                    return Err(Kind::Project.missing(slug).on("project"));
                }
                projects.into_iter().map(|(id, life)| (HeldOn::Project(id), overlap(period, &life))).collect()
            }
        };
        let mut paths = HashMap::new();
        for (permission, life) in &permissions {
            for (held_on, window) in scopes.iter().map(|(held_on, window)| (*held_on, overlap(life, window))) {
                if !window.is_empty() {
                    periods::add_paths(db, (organization, *permission, held_on), &window, &mut paths)?;
                }
            }
        }
        Ok(paths)
    }
}
