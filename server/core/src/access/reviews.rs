//! Reading reviews and their items.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    audit::AuditEntry,
    changes,
    links::{self, By, LinkKind},
    listing::Listing,
    lists::{self, ReviewItemFilter},
    node_id::NodeId,
    page::{self, Page, Window},
    rows::{Kind, Member, Review, ReviewItem, Row, TenantRow, distinct},
    team_closure,
};

use super::Question;
use crate::auth::{Authorized, Caller, Facts, Privileges, Requirement, ReviewRights};

/// A review with its reviewers, and what the caller may do with it.
#[derive(Clone)]
pub struct ReviewDetails {
    pub review: Review,
    pub reviewers: Vec<Member>,
    pub rights: ReviewRights,
}

impl ReviewDetails {
    /// `reviews` are of one organization, in which the caller has these `privileges`.
    pub fn load(db: &mut Db, caller: &Caller, privileges: &Privileges, reviews: Vec<Review>) -> Result<Vec<Self>> {
        let Some(organization) = reviews.first().map(|review| review.organization_id) else { return Ok(Vec::new()) };
        let named = Review::reviewers(db, &distinct(reviews.iter().map(Row::key)))?;
        let members = Member::by_id(db, organization, named.iter().map(|&(_, user)| user))?;
        let mut reviewers: HashMap<Id, Vec<Member>> = HashMap::new();
        for (review, user) in named {
            reviewers.entry(review).or_default().extend(members.get(&user).cloned());
        }
        let details = |review: Review| {
            let reviewers = reviewers.get(&review.id).cloned().unwrap_or_default();
            Self { rights: ReviewRights::of(caller, privileges, &review, &reviewers), review, reviewers }
        };
        Ok(reviews.into_iter().map(details).collect())
    }

    /// The review with this id, if the caller may see it.
    pub fn find(db: &mut Db, caller: &Caller, id: &str) -> Result<Option<Self>> {
        let Some(key) = NodeId::key_of(Kind::Review, id) else { return Ok(None) };
        let facts = Facts::fetch_for(db, caller, key.organization)?;
        let Some(privileges) = facts.privileges(key.organization) else { return Ok(None) };
        let review = Review::get(db, key)?;
        Ok(Self::load(db, caller, &privileges, Vec::from_iter(review))?.pop().filter(|details| details.rights.see))
    }
}

/// Tells which items are the reviewers' own access.
pub struct OwnAccess {
    /// For each of them and for the caller, their teams and the teams above those.
    teams: HashMap<Id, HashSet<Id>>,
    reviewers: Vec<Id>,
    /// The user who is calling, or who owns the key that is.
    person: Option<Id>,
}

impl OwnAccess {
    pub fn load(db: &mut Db, caller: &Caller, details: &ReviewDetails) -> Result<Self> {
        let organization = details.review.organization_id;
        let (reviewers, person) = (distinct(details.reviewers.iter().map(|member| member.user_id)), caller.person());
        let users = distinct(reviewers.iter().copied().chain(person));
        // The snapshot's places count too, since a reviewer could leave a team for as long as they decide.
        let today = links::find(db, organization, LinkKind::TeamMember, By::Holder, &users)?;
        let earlier =
            ReviewItem::places(db, &details.review, &users)?.into_iter().filter_map(|(user, team)| user.zip(team));
        let places = distinct(today.iter().map(|(place, _)| (place.holder, place.held)).chain(earlier));
        let mut teams: HashMap<Id, HashSet<Id>> = HashMap::new();
        for own in places.chunk_by(|one, other| one.0 == other.0) {
            let above = team_closure::above(db, organization, &Vec::from_iter(own.iter().map(|&(_, team)| team)))?;
            teams.insert(own[0].0, above.iter().map(|descent| descent.ancestor_id).collect());
        }
        Ok(Self { teams, reviewers, person })
    }

    fn is_access_of(&self, user: Id, item: &ReviewItem) -> bool {
        let is_in = |team: Id| self.teams.get(&user).is_some_and(|teams| teams.contains(&team));
        item.users().any(|holder| holder == user) || (item.user_id.is_none() && item.team_id.is_some_and(is_in))
    }

    pub fn is_own(&self, item: &ReviewItem) -> bool {
        self.person.is_some_and(|person| self.is_access_of(person, item))
    }

    /// Whether it is the caller's own access, and there is a reviewer whose own it is not.
    pub fn needs_another(&self, item: &ReviewItem) -> bool {
        self.is_own(item) && self.reviewers.iter().any(|&reviewer| !self.is_access_of(reviewer, item))
    }
}

/// The reviews of an organization that the caller may see, newest first.
pub struct ReviewPage {
    pub organization: Option<String>,
    pub open: Option<bool>,
    pub window: Window,
}

impl Question for ReviewPage {
    type Answer = Page<ReviewDetails>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadAsMember { organization: self.organization.as_deref() }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        let (caller, organization, privileges) =
            (authorized.caller(), authorized.organization()?, authorized.privileges());
        let mut listing = Listing::<Review>::of_organization();
        if !privileges.has(Privilege::ViewAudit) {
            listing = listing.among(visible_to_member(db, caller, &privileges, organization)?);
        }
        if let Some(is_open) = self.open {
            listing = listing.open(is_open);
        }
        let page = page::load_one(db, &listing, RowKey::of(organization), &self.window)?;
        let (positions, reviews): (Vec<_>, Vec<_>) = page.rows.into_iter().unzip();
        let rows = positions.into_iter().zip(ReviewDetails::load(db, caller, &privileges, reviews)?).collect();
        Ok(Page { rows, has_more: page.has_more, total: page.total })
    }
}

fn visible_to_member(db: &mut Db, caller: &Caller, privileges: &Privileges, organization: OrgId) -> Result<Vec<Id>> {
    let Some((user, _)) = caller.user() else { return Ok(Vec::new()) };
    let involving = Review::involving(db, RowKey::new(organization, user))?;
    let visible =
        ReviewDetails::load(db, caller, privileges, involving)?.into_iter().filter(|details| details.rights.see);
    Ok(visible.map(|details| details.review.id).collect())
}

/// The review with this id, if the caller may see it.
pub struct OneReview(pub String);

impl Question for OneReview {
    type Answer = Option<ReviewDetails>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::UserOrAdminKey
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        ReviewDetails::find(db, authorized.caller(), &self.0)
    }
}

#[derive(Clone)]
pub struct ItemDetails {
    pub item: ReviewItem,
    /// An entry of the change that gave it, if the log has one and the caller may see that.
    pub origin: Option<AuditEntry>,
    pub may_decide: bool,
}

impl ItemDetails {
    pub fn load(db: &mut Db, caller: &Caller, details: &ReviewDetails, page: Page<ReviewItem>) -> Result<Page<Self>> {
        let times = Vec::from_iter(page.rows.iter().map(|(_, item)| item.since).filter(|_| details.rights.see_origins));
        let origins = changes::entries_at(db, details.review.organization_id, &times)?;
        let own_access = details.rights.decide.then(|| OwnAccess::load(db, caller, details)).transpose()?;
        Ok(page.map(|item| Self {
            origin: origins.get(&item.since).cloned(),
            may_decide: own_access.as_ref().is_some_and(|own_access| !own_access.needs_another(&item)),
            item,
        }))
    }
}

pub struct ItemPage {
    /// The review's id.
    pub review: String,
    pub filter: Option<ReviewItemFilter>,
    pub window: Window,
}

impl Question for ItemPage {
    type Answer = Page<ItemDetails>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::UserOrAdminKey
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        let details = ReviewDetails::find(db, authorized.caller(), &self.review)?
            .ok_or_else(|| Kind::Review.missing(&self.review))?;
        let page = page::load_one(db, &lists::items_of_review(self.filter), details.review.key(), &self.window)?;
        ItemDetails::load(db, authorized.caller(), &details, page)
    }
}
