//! Who may, where, and what: the three searches. Whatever is unknown gives no results.

use std::collections::HashSet;

use async_graphql_value::ConstValue;
use grantbook_core::{
    access::{Question, lists},
    auth::{Authorized, MemberArguments, Requirement},
};
use grantbook_shared::{Result, name::split_key};
use grantbook_store::{
    Db, RowKey,
    page::{self, Page},
    questions::PathScope,
    rows::{Action, GlobalRow, Named, Permission, Resource, User},
    usage,
};
use serde_json::{Value, json};

use super::{
    entities,
    entities::{ORGANIZATION, Object, Place, USER},
    paging::Paging,
};

#[derive(serde::Serialize)]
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
        let paging = Paging::of(request, &json!([organization, kind, wanted]).to_string())?;
        Ok(Self { organization: organization.to_owned(), kind, wanted, paging })
    }

    /// The permission that an action stands for: the one on the resource's type, or else the one with that key.
    fn permission(&self, db: &mut Db, action: &str) -> Result<Option<Permission>> {
        Permission::of_action(db, &self.kind, action)?
            .map_or_else(|| Permission::find(db, action), |found| Ok(Some(found)))
    }

    fn nothing(&self) -> Value {
        self.paging.response(&Page::<()>::default(), Vec::new())
    }

    fn find_subjects(
        &self,
        db: &mut Db,
        authorized: &Authorized,
        action: &str,
        project: &Option<String>,
    ) -> Result<Value> {
        let found = authorized.found().filter(|found| found.project.is_some() == project.is_some());
        let Some((found, permission)) = found.zip(self.permission(db, action)?) else { return Ok(self.nothing()) };
        let listing = lists::holders(
            db,
            authorized,
            permission.id,
            PathScope::At { project: found.project, any_profile: false },
        )?;
        let page = page::locate_one(db, &listing, RowKey::of(found.organization), &self.paging.window())?;
        let accounts = User::by_id(db, page.keys().iter().map(|key| key.id))?;
        let users = page.keys().into_iter().filter_map(|key| accounts.get(&key.id));
        Ok(self.paging.response(&page, users.map(|user| json!({ "type": USER, "id": user.key })).collect()))
    }

    fn find_resources(&self, db: &mut Db, authorized: &Authorized, action: &str) -> Result<Value> {
        let resource = |id: &String| json!({ "type": self.kind, "id": id });
        let permission = self.permission(db, action)?;
        if self.kind == ORGANIZATION {
            let held = lists::effective_permissions(db, authorized, &None)?;
            let is_held = permission.is_some_and(|permission| held.contains(&permission.key));
            let page = self.paging.cut(Vec::from_iter(is_held.then(|| self.organization.clone())));
            return Ok(self.paging.response(&page, page.rows.iter().map(|(_, slug)| resource(slug)).collect()));
        }
        let page = lists::accessible_projects(db, authorized, permission.map(|it| it.id), &self.paging.window())?;
        Ok(self.paging.response(&page, page.rows.iter().map(|(_, project)| resource(&project.slug)).collect()))
    }

    /// The actions on the resource's type. For Grantbook's own two types, the keys of all other permissions as well.
    fn find_actions(&self, db: &mut Db, authorized: &Authorized, project: &Option<String>) -> Result<Value> {
        let mut held: HashSet<String> = lists::effective_permissions(db, authorized, project)?.into_iter().collect();
        let resource = Vec::from_iter(Resource::find(db, &self.kind)?.map(|resource| resource.id));
        let own = usage::permissions_on(db, &resource)?;
        let actions = Action::by_id(db, own.iter().map(|permission| permission.action_id))?;
        let mut names = Vec::new();
        for permission in &own {
            if held.remove(&permission.key) {
                names.extend(actions.get(&permission.action_id).map(|action| action.name.clone()));
            }
        }
        // Old code asks by the resource and the action of a former key.
        for key in Vec::from_iter(held.iter().filter(|key| split_key(key).0 == self.kind).cloned()) {
            let action = split_key(&key).1;
            if Permission::of_action(db, &self.kind, action)?
                .is_some_and(|it| it.former_names().any(|former| former == key))
            {
                names.push(action.to_owned());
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
        names.dedup();
        let page = self.paging.cut(names);
        Ok(self.paging.response(&page, page.rows.iter().map(|(_, name)| json!({ "name": name })).collect()))
    }
}

impl Question for Search {
    type Answer = Value;

    fn requirement(&self) -> Requirement<'_> {
        let organization = Some(self.organization.as_str());
        let about = |user, project| {
            Requirement::AboutMember(MemberArguments {
                user: Some(user),
                organization,
                project,
                ..MemberArguments::default()
            })
        };
        match &self.wanted {
            Wanted::Subjects { project, .. } => {
                Requirement::AboutHolders { organization, project: project.as_deref(), permission: None }
            }
            Wanted::Resources { user, .. } => about(user, None),
            Wanted::Actions { user, project } => about(user, project.as_deref()),
            Wanted::Nothing => Requirement::AnyCaller,
        }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Value> {
        match &self.wanted {
            Wanted::Subjects { action, project } => self.find_subjects(db, authorized, action, project),
            Wanted::Resources { action, .. } => self.find_resources(db, authorized, action),
            Wanted::Actions { project, .. } => self.find_actions(db, authorized, project),
            Wanted::Nothing => Ok(self.nothing()),
        }
    }
}
