//! Who gains and loses what through a change.

use std::iter::Peekable;

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use grantbook_core::access::{
    impact,
    impact::{AccessDelta, Effect, EndedKey, MemberImpact, ScopeImpact},
};
use grantbook_shared::{Code, Result, v2::Privilege};
use grantbook_store::node_id::NodeId;

use super::{
    Nullable,
    connection::{Connection, Paging},
};

/// That one user gains or loses one permission in one scope. It gives names, since after a dry run or a deletion
/// the objects may not exist.
#[derive(SimpleObject)]
pub struct AccessChange {
    /// The user's key.
    user: String,
    /// The member's display name.
    display_name: String,
    /// The permission's key.
    permission: String,
    /// The organization's slug.
    organization: String,
    /// The project's slug. Null means the organization and each of its projects, but for `exceptProjects`.
    project: Option<String>,
    /// The projects on which nothing changes, because the user has the permission there by another path.
    except_projects: Vec<String>,
}

/// Which way access changes.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Effect")]
pub enum ImpactEffect {
    /// A check turns true.
    Gain,
    /// A check turns false.
    Loss,
}

/// How many users gain or lose one permission in one scope.
#[derive(SimpleObject)]
pub struct ImpactTotal {
    /// Whether they gain or lose it.
    effect: ImpactEffect,
    /// The permission's key.
    permission: String,
    /// The organization's slug.
    organization: String,
    /// The project's slug. Null means organization-wide.
    project: Option<String>,
    /// How many users.
    users: usize,
}

/// An API key that a change ends. It gives names, since the key may no longer exist.
#[derive(SimpleObject)]
pub struct EndedApiKey {
    /// The key's `id`. After a dry run, `rotateApiKey` takes it.
    id: ID,
    /// What it is for.
    name: String,
    /// The last four characters of its secret.
    hint: String,
    /// The slug of the organization that it is bound to.
    organization: Option<String>,
}

pub struct Impact {
    pub impact: impact::Impact,
    /// Whether a revocation was made without it.
    pub is_missing: bool,
    pub may_see_people: bool,
}

/// The difference that a change makes to checks. Whoever keeps a permission by another path does not lose it.
#[Object]
impl Impact {
    /// How many distinct users gain anything.
    async fn users_gaining(&self) -> Result<usize> {
        self.require_computed().map(|()| self.impact.users(Effect::Gain))
    }

    /// How many distinct users lose anything.
    async fn users_losing(&self) -> Result<usize> {
        self.require_computed().map(|()| self.impact.users(Effect::Loss))
    }

    /// Who gains what, by organization, user, project and permission. It needs `grantbook.access.view`.
    async fn gains(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from, in a repeat of the same dry run.")] after: Option<String>,
    ) -> Nullable<Connection<AccessChange>> {
        Some(self.rows(ctx, Effect::Gain, Paging { first, after, search: None }).map_err(Into::into))
    }

    /// Who loses what, by organization, user, project and permission. It needs `grantbook.access.view`.
    async fn losses(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from, in a repeat of the same dry run.")] after: Option<String>,
    ) -> Nullable<Connection<AccessChange>> {
        Some(self.rows(ctx, Effect::Loss, Paging { first, after, search: None }).map_err(Into::into))
    }

    /// The gains and then the losses, counted for each scope and permission.
    async fn totals(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the gains, or only the losses.")] effect: Option<ImpactEffect>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from, in a repeat of the same dry run.")] after: Option<String>,
    ) -> Nullable<Connection<ImpactTotal>> {
        let is_wanted = |scope: &&ScopeImpact| effect.is_none_or(|effect| Effect::from(effect) == scope.effect);
        let scopes = || self.impact.scopes().iter().filter(is_wanted);
        let size = scopes().map(|scope| scope.size()).sum();
        let page = Connection::computed(ctx, &Paging { first, after, search: None }, size, |mut start| {
            let scopes = pass_over(scopes(), |scope| scope.size(), &mut start);
            scopes.flat_map(|scope| self.totals_of(scope)).skip(start)
        });
        Some(self.require_computed().and(page).map_err(Into::into))
    }

    /// The API keys that it ends: those that it revokes, and those of owners who stop being one.
    async fn ended_api_keys(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from, in a repeat of the same dry run.")] after: Option<String>,
    ) -> Nullable<Connection<EndedApiKey>> {
        let ended = &self.impact.ended_keys;
        let page = Connection::computed(ctx, &Paging { first, after, search: None }, ended.len(), |start| {
            ended[start..].iter().map(|EndedKey { key, organization }| EndedApiKey {
                id: NodeId::of(key).into(),
                name: key.name.clone(),
                hint: key.hint.clone(),
                organization: organization.clone(),
            })
        });
        Some(self.require_computed().and(page).map_err(Into::into))
    }
}

impl Impact {
    fn require_computed(&self) -> Result<()> {
        let message = "The change was made without its impact, which took too much memory or more time than others could \
                       wait. The later fields of this request were not run.";
        if self.is_missing { Err(Code::LimitExceeded.because(message)) } else { Ok(()) }
    }

    fn rows(&self, ctx: &Context<'_>, effect: Effect, paging: Paging) -> Result<Connection<AccessChange>> {
        self.require_computed()?;
        if !self.may_see_people {
            return Err(
                Code::Forbidden.because(format!("Seeing who is affected needs {}.", Privilege::ViewAccess.key()))
            );
        }
        let size = |impact: &&MemberImpact| impact.deltas.size(effect);
        Connection::computed(ctx, &paging, self.impact.of(effect).map(|impact| size(&impact)).sum(), |mut start| {
            let members = pass_over(self.impact.of(effect), size, &mut start);
            let deltas =
                members.flat_map(|impact| impact.deltas.of(effect).into_iter().map(move |delta| (impact, delta)));
            let deltas = pass_over(deltas, |(_, delta)| delta.permissions.count_ones(..), &mut start);
            deltas.flat_map(|(impact, delta)| self.spell_out(impact, delta)).skip(start)
        })
    }

    fn spell_out(&self, impact: &MemberImpact, delta: AccessDelta) -> impl Iterator<Item = AccessChange> {
        self.impact.sorted(&delta.permissions).into_iter().map(move |(key, id)| {
            let except = delta.except.iter().filter(|(_, kept)| kept.contains(id));
            AccessChange {
                user: impact.member.user_key.clone(),
                display_name: impact.member.display_name().to_owned(),
                permission: key.to_owned(),
                organization: impact.organization.to_string(),
                project: delta.project.as_deref().map(str::to_owned),
                except_projects: except.map(|(slug, _)| slug.to_string()).collect(),
            }
        })
    }

    fn totals_of(&self, scope: &ScopeImpact) -> impl Iterator<Item = ImpactTotal> {
        self.impact.totals(scope).into_iter().map(|(permission, users)| ImpactTotal {
            effect: scope.effect.into(),
            permission: permission.to_owned(),
            organization: scope.organization.to_string(),
            project: scope.project.as_deref().map(str::to_owned),
            users,
        })
    }
}

/// Leaves out the groups that end before the item `start`, which then counts from the first that is left.
fn pass_over<I: Iterator>(groups: I, size: impl Fn(&I::Item) -> usize, start: &mut usize) -> Peekable<I> {
    let mut groups = groups.peekable();
    while let Some(passed) = groups.next_if(|group| size(group) <= *start) {
        *start -= size(&passed);
    }
    groups
}
