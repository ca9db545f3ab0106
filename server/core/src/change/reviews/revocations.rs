//! What the items that are marked to be revoked stand for today. The decision is about the access, so it also reaches a
//! member, a role, a team or a project that was deleted and made again under the same name.

use std::collections::HashMap;

use grantbook_shared::{Result, name::fold};
use grantbook_store::{
    Db, Id,
    links::{Link, LinkKind},
    rows::{Member, Review, ReviewItem, TenantRow, distinct},
};

use super::snapshot::LinkEnds;
use crate::change::tenant_handle::Tenant;

pub struct Revocation {
    pub item: ReviewItem,
    /// The members whom it is about. A team's role has none.
    pub users: Vec<Id>,
    /// What is to go, whether or not it is there. A membership has none.
    pub links: Vec<Link>,
}

pub fn load(db: &mut Db, tenant: &Tenant, review: &Review, ends: &LinkEnds) -> Result<Vec<Revocation>> {
    let items = ReviewItem::marked_for_revocation(db, review)?;
    let members = MemberIndex::load(db, tenant, review, &items)?;
    let teams = NameIndex::new(&ends.teams, |team| &team.slug);
    let roles = NameIndex::new(&ends.roles, |role| &role.name);
    let projects = NameIndex::new(&ends.projects, |project| &project.slug);
    let revocation = |item: ReviewItem| {
        let users = members.of(&item);
        let team = item.team_id.map(|id| teams.find(&[id], &item.team));
        let role = item.role_id().map(|id| roles.find(&[id, item.successor_role_id.unwrap_or(id)], &item.role));
        let project = item.project_id.map(|id| projects.find(&[id], &item.project));
        let link = |kind, holder, held| Link { kind, holder, held, project };
        let of_users = |kind, held| users.iter().map(|&user| link(kind, user, held)).collect();
        let links = match (team, role, item.permission_id()) {
            (Some(team), Some(role), _) => vec![link(LinkKind::TeamRole, team, role)],
            (Some(team), None, _) => of_users(LinkKind::TeamMember, team),
            (None, Some(role), _) => of_users(LinkKind::UserRole, role),
            (None, None, Some(permission)) => of_users(LinkKind::Grant, permission),
            (None, None, None) => Vec::new(),
        };
        Revocation { item, users, links }
    };
    Ok(items.into_iter().map(revocation).collect())
}

/// Today's rows of one kind, by id and by name.
struct NameIndex<'a, R> {
    rows: &'a HashMap<Id, R>,
    by_name: HashMap<String, Id>,
}

impl<'a, R> NameIndex<'a, R> {
    fn new(rows: &'a HashMap<Id, R>, name: fn(&R) -> &String) -> Self {
        Self { rows, by_name: rows.iter().map(|(&id, row)| (fold(name(row)), id)).collect() }
    }

    /// The first of `ids` that still exists, or else the row that has the name now, or else the first id.
    fn find(&self, ids: &[Id], name: &Option<String>) -> Id {
        let namesake = || self.by_name.get(&fold(name.as_deref()?));
        *ids.iter().find(|id| self.rows.contains_key(id)).or_else(namesake).unwrap_or(&ids[0])
    }
}

struct MemberIndex {
    /// Those whom the items name by id, each with whether their membership is older than the review.
    by_id: HashMap<Id, bool>,
    /// Those who have joined since the review began, by their key and by their folded username.
    by_key: HashMap<String, Id>,
    by_username: HashMap<String, Id>,
}

impl MemberIndex {
    fn load(db: &mut Db, tenant: &Tenant, review: &Review, items: &[ReviewItem]) -> Result<Self> {
        let is_earlier = |member: &Member| member.created_at <= review.created_at;
        let named = Member::by_id(db, tenant.id, items.iter().flat_map(ReviewItem::users))?;
        let by_id: HashMap<Id, bool> = named.iter().map(|(&id, member)| (id, is_earlier(member))).collect();
        let has_leaver = items.iter().filter_map(|item| item.user_id).any(|user| by_id.get(&user) != Some(&true));
        let mut newcomers = if has_leaver { Member::all(db, tenant.id)? } else { Vec::new() };
        newcomers.retain(|member| !is_earlier(member));
        Ok(Self {
            by_id,
            by_key: newcomers.iter().map(|it| (it.user_key.clone(), it.user_id)).collect(),
            by_username: newcomers.iter().filter_map(|it| Some((fold(it.username.as_deref()?), it.user_id))).collect(),
        })
    }

    /// The snapshot's own membership if that is there, as it is again after a merge has been undone.
    fn of(&self, item: &ReviewItem) -> Vec<Id> {
        if let Some(user) = item.user_id.filter(|user| self.by_id.get(user) == Some(&true)) {
            return vec![user];
        }
        let same_key = item.user_key.as_ref().and_then(|key| self.by_key.get(key));
        let same_username = item.username.as_deref().and_then(|name| self.by_username.get(&fold(name)));
        distinct(
            item.users()
                .filter(|user| self.by_id.contains_key(user))
                .chain(same_key.into_iter().chain(same_username).copied()),
        )
    }
}
