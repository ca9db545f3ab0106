//! Who may, where, and what: the three searches. Whatever is unknown gives no results.

use std::collections::HashSet;

use async_graphql_value::ConstValue;
use grantbook_core::{
    access::{
        Question, Subject,
        lists::{AccessibleProjects, EffectivePermissions, Holders},
    },
    auth::Caller,
};
use grantbook_shared::{Code, Result};
use grantbook_store::{
    Db,
    page::Page,
    rows::{Action, GlobalRow, Permission, Resource},
    usage,
};
use serde_json::{Value, json};

use super::{
    entities,
    entities::{ORGANIZATION, Object, Place, USER},
    paging::Paging,
};

#[derive(Debug)]
enum Wanted {
    Subjects {
        action: String,
        project: Option<String>,
    },
    Resources {
        user: String,
        action: String,
    },
    Actions {
        user: String,
        project: Option<String>,
    },
    /// It names a kind of subject, or an organization, that this route does not have.
    Nothing,
}

pub struct Search {
    organization: String,
    /// The resource's type.
    kind: String,
    wanted: Wanted,
    paging: Paging,
}

impl Search {
    pub fn subjects(organization: &str, body: &ConstValue) -> Result<Self> {
        let request = Object::new("request", body)?;
        let is_user = request.require_object("subject")?.name("type")? == USER;
        let action = request.require_object("action")?.name("name")?.to_owned();
        let wanted = match Place::of(request.require_object("resource")?, organization)?.project() {
            Some(project) if is_user => Wanted::Subjects { action, project },
            _ => Wanted::Nothing,
        };
        Self::new(organization, request, wanted)
    }

    pub fn resources(organization: &str, body: &ConstValue) -> Result<Self> {
        let request = Object::new("request", body)?;
        let user = entities::user(request.require_object("subject")?)?;
        let action = request.require_object("action")?.name("name")?.to_owned();
        let wanted = user.map_or(Wanted::Nothing, |user| Wanted::Resources { user: user.to_owned(), action });
        Self::new(organization, request, wanted)
    }

    pub fn actions(organization: &str, body: &ConstValue) -> Result<Self> {
        let request = Object::new("request", body)?;
        let user = entities::user(request.require_object("subject")?)?;
        let wanted = match (user, Place::of(request.require_object("resource")?, organization)?.project()) {
            (Some(user), Some(project)) => Wanted::Actions { user: user.to_owned(), project },
            _ => Wanted::Nothing,
        };
        Self::new(organization, request, wanted)
    }

    fn new(organization: &str, request: Object, wanted: Wanted) -> Result<Self> {
        request.object("context")?;
        let kind = request.require_object("resource")?.name("type")?.to_owned();
        let paging = Paging::of(request, &format!("{organization:?} {kind:?} {wanted:?}"))?;
        Ok(Self { organization: organization.to_owned(), kind, wanted, paging })
    }

    fn subject(&self, user: &str, project: Option<String>) -> Subject {
        Subject { user: Some(user.to_owned()), username: None, organization: Some(self.organization.clone()), project }
    }

    /// The key of the permission that an action stands for. An unknown one goes on as it is, so that a caller who may not
    /// ask is refused whether or not it exists.
    fn key(&self, db: &mut Db, action: &str) -> Result<String> {
        Ok(Permission::of_action(db, &self.kind, action)?.map_or(action.to_owned(), |permission| permission.key))
    }

    fn nothing(&self) -> Value {
        self.paging.response(&Page::<()>::default(), Vec::new())
    }

    fn find_subjects(&self, db: &mut Db, caller: &Caller, action: &str, project: Option<String>) -> Result<Value> {
        let holders = Holders {
            permission: self.key(db, action)?,
            organization: Some(self.organization.clone()),
            project,
            any_profile: false,
            window: self.paging.window(),
            with_members: false,
            with_paths: false,
        };
        let found = match holders.answer(db, caller) {
            Err(error) if error.code == Code::NotFound => return Ok(self.nothing()),
            found => found?,
        };
        let accounts = found.page.keys().into_iter().filter_map(|key| found.accounts.get(&key.id));
        Ok(self.paging.response(&found.page, accounts.map(|user| json!({ "type": USER, "id": user.key })).collect()))
    }

    fn find_resources(&self, db: &mut Db, caller: &Caller, user: &str, action: &str) -> Result<Value> {
        let (subject, permission) = (self.subject(user, None), self.key(db, action)?);
        let resource = |id: &String| json!({ "type": self.kind, "id": id });
        if self.kind == ORGANIZATION {
            let is_held = EffectivePermissions(subject).answer(db, caller)?.contains(&permission);
            let page = self.paging.cut(Vec::from_iter(is_held.then(|| self.organization.clone())));
            return Ok(self.paging.response(&page, page.rows.iter().map(|(_, slug)| resource(slug)).collect()));
        }
        let page = AccessibleProjects { subject, permission, window: self.paging.window() }.answer(db, caller)?;
        Ok(self.paging.response(&page, page.rows.iter().map(|(_, project)| resource(&project.slug)).collect()))
    }

    /// The actions on the resource's type. For Grantbook's own two types, the keys of all other permissions as well.
    fn find_actions(&self, db: &mut Db, caller: &Caller, user: &str, project: Option<String>) -> Result<Value> {
        let mut held: HashSet<String> =
            EffectivePermissions(self.subject(user, project)).answer(db, caller)?.into_iter().collect();
        let resource = Vec::from_iter(Resource::find(db, &self.kind)?.map(|resource| resource.id));
        let own = usage::permissions_on(db, &resource)?;
        let actions = Action::by_id(db, own.iter().map(|permission| permission.action_id))?;
        let mut names = Vec::new();
        for permission in &own {
            if held.remove(&permission.key) {
                names.extend(actions.get(&permission.action_id).map(|action| action.name.clone()));
            }
        }
        if [ORGANIZATION, "project"].contains(&self.kind.as_str()) {
            // A key that is also an action on this type would be evaluated as that.
            for action in actions.values() {
                held.remove(&action.name);
            }
            names.extend(held);
        }
        names.sort();
        let page = self.paging.cut(names);
        Ok(self.paging.response(&page, page.rows.iter().map(|(_, name)| json!({ "name": name })).collect()))
    }
}

impl Question for Search {
    type Answer = Value;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Value> {
        match &self.wanted {
            Wanted::Subjects { action, project } => self.find_subjects(db, caller, action, project.clone()),
            Wanted::Resources { user, action } => self.find_resources(db, caller, user, action),
            Wanted::Actions { user, project } => self.find_actions(db, caller, user, project.clone()),
            Wanted::Nothing => Ok(self.nothing()),
        }
    }
}
