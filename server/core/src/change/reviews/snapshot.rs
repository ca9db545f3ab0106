//! The items of a new review: all that is in its scope, with what helps to decide on each.

use std::{
    collections::{HashMap, HashSet, hash_map::Entry},
    sync::Arc,
};

use grantbook_shared::{
    Code, Result,
    limits::{PAGE, REVIEW_ITEMS},
    name::RESERVED_PREFIX,
    v2::Privilege,
};
use grantbook_store::{
    Db, Id, Time,
    links::{self, Link, LinkKind},
    rows::{Edited, Member, Project, Review, ReviewDifference, ReviewItem, Role, Stored, Team, TenantRow, distinct},
    team_closure,
};
use grantbook_support::wording::some_of;
use sha2::{Digest, Sha256};

use crate::{
    access::holdings::{Bits, Holdings},
    change::{guards::Sources, save::counted, tenant_handle::Tenant, tx::Tx},
};

/// How many permissions, and in how many scopes, an item names.
const NAMED_PERMISSIONS: usize = 6;
const NAMED_SCOPES: usize = 3;

/// The rows at the ends of an organization's links.
pub struct LinkEnds {
    members: HashMap<Id, Member>,
    pub teams: HashMap<Id, Team>,
    pub roles: HashMap<Id, Role>,
    pub projects: HashMap<Id, Project>,
}

impl LinkEnds {
    /// Loads all but the members, which only a snapshot needs.
    pub fn load(db: &mut Db, tenant: &Tenant) -> Result<Self> {
        Ok(Self {
            members: HashMap::new(),
            teams: Team::all(db, tenant.id)?.into_iter().map(|team| (team.id, team)).collect(),
            roles: Role::all(db, tenant.id)?.into_iter().map(|role| (role.id, role)).collect(),
            projects: Project::all(db, tenant.id)?.into_iter().map(|project| (project.id, project)).collect(),
        })
    }

    /// "on website", or "organization-wide".
    pub fn scope(&self, project: Option<Id>) -> String {
        project
            .and_then(|id| self.projects.get(&id))
            .map_or("organization-wide".to_owned(), |it| format!("on {}", it.slug))
    }

    fn of_member(&self, user: Id) -> ReviewItem {
        let Some(member) = self.members.get(&user) else { return ReviewItem::default() };
        ReviewItem {
            user_id: Some(user),
            user_key: Some(member.user_key.clone()),
            user_name: Some(member.display_name().to_owned()),
            username: member.username.clone(),
            email: member.email.clone(),
            suspended: member.suspended,
            managed_by_directory: member.is_managed(),
            since: member.created_at,
            ..ReviewItem::default()
        }
    }

    fn of_link(&self, link: &Link, since: Time, permissions: &HashMap<Id, String>) -> ReviewItem {
        let holder = if link.kind == LinkKind::TeamRole { ReviewItem::default() } else { self.of_member(link.holder) };
        let (team_id, role_id, permission_id) = match link.kind {
            LinkKind::TeamMember => (Some(link.held), None, None),
            LinkKind::TeamRole => (Some(link.holder), Some(link.held), None),
            LinkKind::UserRole => (None, Some(link.held), None),
            LinkKind::Grant => (None, None, Some(link.held)),
        };
        let team = team_id.and_then(|id| self.teams.get(&id));
        ReviewItem {
            team_id,
            held_id: role_id.or(permission_id),
            project_id: link.project,
            team: team.map(|team| team.slug.clone()),
            role: role_id.and_then(|id| Some(self.roles.get(&id)?.name.clone())),
            permission: permission_id.and_then(|id| permissions.get(&id).cloned()),
            project: link.project.and_then(|id| Some(self.projects.get(&id)?.slug.clone())),
            managed_by_directory: link.kind == LinkKind::TeamMember
                && team.is_some_and(|team| team.managed_by_directory),
            since,
            ..holder
        }
    }
}

/// What a link gives, whoever holds it.
struct LinkEffect {
    is_in_scope: bool,
    text: String,
    hash: String,
}

/// Stores the review with its items. Each person's come together, and the teams' roles last.
pub fn store(tx: &mut Tx, tenant: &Tenant, review: &mut Review) -> Result<()> {
    let members = Member::all(tx.db, tenant.id)?.into_iter().map(|member| (member.user_id, member)).collect();
    let ends = LinkEnds { members, ..LinkEnds::load(tx.db, tenant)? };
    let mut dated = links::dated(tx.db, tenant.id)?;
    if let Some(team) = review.team_id {
        let teams: HashSet<Id> = team_closure::with_descendants(tx.db, tenant.id, &[team])?.into_iter().collect();
        dated.retain(|(link, _)| match link.kind {
            LinkKind::TeamMember => teams.contains(&link.held),
            kind => kind == LinkKind::TeamRole && teams.contains(&link.holder),
        });
    }
    let effects = effects(tx, tenant, review, &ends, &dated)?;
    dated.retain(|(link, _)| effects[&without_holder(link)].is_in_scope);
    let is_whole = review.team_id.or(review.permission_id).or(review.project_id).is_none();
    let mut subjects = Vec::from_iter(ends.members.keys().filter(|_| is_whole).map(|&user| (false, user, None)));
    subjects.extend(dated.iter().map(|dated| (dated.0.kind == LinkKind::TeamRole, dated.0.holder, Some(dated))));
    if subjects.len() > REVIEW_ITEMS {
        return Err(Code::LimitExceeded.because(format!(
            "A review has at most {REVIEW_ITEMS} items, and this would have {}. Limit it to a team, a project or a permission.",
            subjects.len()
        )));
    }
    subjects.sort_by_key(|&(is_team, holder, dated)| {
        let name = if is_team {
            ends.teams.get(&holder).map(|it| &it.sort_key)
        } else {
            ends.members.get(&holder).map(|it| &it.sort_key)
        };
        (is_team, name, holder, dated)
    });

    let previous = review.previous(tx.db)?;
    let earlier = previous.as_ref().map(|previous| EarlierItems::load(tx.db, previous)).transpose()?;
    (review.previous_started_at, review.item_count) = (previous.map(|it| it.created_at), subjects.len() as i64);
    Review::insert(tx.db, std::slice::from_ref(review))?;
    for chunk in subjects.chunks(PAGE) {
        let mut items = Vec::with_capacity(chunk.len());
        for &(_, holder, dated) in chunk {
            let mut item = dated
                .map_or_else(|| ends.of_member(holder), |(link, since)| ends.of_link(link, *since, &tx.expander.keys));
            if let Some(LinkEffect { text, hash, .. }) = dated.map(|(link, _)| &effects[&without_holder(link)]) {
                (item.confers, item.confers_hash) = (text.clone(), hash.clone());
            }
            (item.organization_id, item.review_id, item.id) = (tenant.id, review.id, tx.next_id(tenant));
            item.difference = earlier.as_ref().map(|earlier| earlier.compare(&item).name().to_owned());
            item.touch(tx.now);
            items.push(item);
        }
        ReviewItem::insert(tx.db, &items)?;
    }
    Ok(())
}

fn without_holder(link: &Link) -> Link {
    Link { holder: 0, ..*link }
}

/// The effect of each link, under its [`without_holder`] form.
fn effects(
    tx: &mut Tx,
    tenant: &Tenant,
    review: &Review,
    ends: &LinkEnds,
    dated: &[(Link, Time)],
) -> Result<HashMap<Link, LinkEffect>> {
    let sources = Sources::load(tx, tenant, &distinct(dated.iter().map(|(link, _)| without_holder(link))))?;
    let mut effects = HashMap::new();
    for (link, _) in dated {
        let Entry::Vacant(place) = effects.entry(without_holder(link)) else { continue };
        tx.db.check_cancelled()?;
        let given = tx.expander.combine(tx.db, &sources.of(link))?;
        let mut counting = given
            .0
            .iter()
            .filter(|(scope, _)| review.project_id.is_none() || [None, review.project_id].contains(scope));
        let is_in_scope = review.project_id.or(review.permission_id).is_none()
            || counting.any(|(_, bits)| review.permission_id.is_none_or(|id| bits.contains(id as usize)));
        place.insert(LinkEffect { is_in_scope, text: in_words(&given, ends, &tx.expander.keys), hash: hash(&given) });
    }
    Ok(effects)
}

/// "repo.read, repo.write on website; repo.read organization-wide". Built-in permissions lead, so that no limit hides one.
fn in_words(given: &Holdings, ends: &LinkEnds, keys: &HashMap<Id, String>) -> String {
    let scope_in_words = |(scope, bits): (&Option<Id>, &Arc<Bits>)| {
        let mut names = Vec::from_iter(bits.ones().filter_map(|id| keys.get(&(id as Id))).map(String::as_str));
        names.sort_by_key(|&key| (!key.starts_with(RESERVED_PREFIX), key != Privilege::ManageOrganization.key(), key));
        format!("{} {}", some_of(&names[..names.len().min(NAMED_PERMISSIONS)], names.len()), ends.scope(*scope))
    };
    let scopes = Vec::from_iter(given.0.iter().filter(|(_, bits)| !bits.is_clear()));
    let mut parts = Vec::from_iter(scopes.iter().copied().take(NAMED_SCOPES).map(scope_in_words));
    parts.extend(
        (scopes.len() > NAMED_SCOPES)
            .then(|| format!("more on {}", counted(scopes.len() - NAMED_SCOPES, "other project"))),
    );
    parts.join("; ")
}

fn hash(given: &Holdings) -> String {
    let mut hash = Sha256::new();
    for (scope, bits) in &given.0 {
        hash.update((-1 - scope.unwrap_or(0)).to_le_bytes());
        bits.ones().for_each(|id| hash.update((id as Id).to_le_bytes()));
    }
    hex::encode(&hash.finalize()[..8])
}

/// The decision and the `confers_hash` of each item of an earlier review, by the ids that say what it is.
struct EarlierItems(HashMap<[Option<Id>; 5], (Option<bool>, String)>);

impl EarlierItems {
    fn identity(item: &ReviewItem) -> [Option<Id>; 5] {
        [item.users().last(), item.team_id, item.role_id(), item.permission_id(), item.project_id]
    }

    fn load(db: &mut Db, review: &Review) -> Result<Self> {
        let (mut all, mut after) = (HashMap::new(), 0);
        loop {
            let items = ReviewItem::page(db, review, after, PAGE)?;
            let Some(last) = items.last() else { return Ok(Self(all)) };
            after = last.id;
            all.extend(items.into_iter().map(|item| (Self::identity(&item), (item.keep, item.confers_hash))));
        }
    }

    fn compare(&self, item: &ReviewItem) -> ReviewDifference {
        match self.0.get(&Self::identity(item)) {
            None => ReviewDifference::New,
            Some((Some(false), _)) => ReviewDifference::RevokedBefore,
            Some((_, hash)) if *hash != item.confers_hash => ReviewDifference::ConfersChanged,
            Some(_) => ReviewDifference::Unchanged,
        }
    }
}
