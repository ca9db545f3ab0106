//! What a view gets: the data, where it is, what the caller may do there, and a queue for commands.

use std::{
    any::Any,
    cell::RefCell,
    collections::{BTreeMap, HashMap},
    rc::Rc,
};

use grantbook_shared::{
    client::{
        Variables,
        objects::{Organization, Project, Viewer},
    },
    v2::Privilege,
};

use crate::{
    api::Data,
    command::{Command, Form},
    route::{Needs, Route, Screen},
};

/// Why something is disabled, unless it is not.
pub type Gate = Option<&'static str>;

/// A matrix's unsaved edits: keys, and whether each is to be listed. Kept as differences, they do not undo what
/// another admin changes meanwhile.
pub type Draft = BTreeMap<String, bool>;

/// What screens remember, such as searches and tabs, by organization and name. It ends with the session.
#[derive(Default)]
pub struct Memory(RefCell<HashMap<Place, Rc<dyn Any>>>);

type Place = (Route, &'static str);

impl Memory {
    pub fn of<T: Default + 'static>(&self, route: &Route, name: &'static str) -> Rc<RefCell<T>> {
        let mut all = self.0.borrow_mut();
        let stored = all.entry((route.clone(), name)).or_insert_with(|| Rc::new(RefCell::new(T::default())));
        stored.clone().downcast().unwrap_or_default()
    }
}

pub struct Cx<'a> {
    pub data: &'a Data,
    pub viewer: &'a Viewer,
    pub route: &'a Route,
    /// The route's organization, once it has loaded.
    pub organization: Option<&'a Organization>,
    pub memory: &'a Memory,
    /// The unsaved edits of the screen's matrix.
    pub draft: &'a RefCell<Option<Draft>>,
    pub commands: RefCell<Vec<Command>>,
}

impl Cx<'_> {
    pub fn queue(&self, command: Command) {
        self.commands.borrow_mut().push(command);
    }

    /// The route to a screen of this organization.
    pub fn to(&self, screen: Screen) -> Route {
        Route { organization: self.slug(), screen }
    }

    pub fn go(&self, screen: Screen) {
        self.queue(Command::Go(self.to(screen)));
    }

    pub fn open(&self, form: Form) {
        self.queue(Command::Open(form));
    }

    pub fn slug(&self) -> Option<String> {
        self.route.organization.clone()
    }

    pub fn here(&self) -> Variables {
        Variables { organization: self.slug(), ..Variables::default() }
    }

    pub fn about(&self, name: &str) -> Variables {
        Variables { name: name.to_owned(), ..self.here() }
    }

    pub fn about_user(&self, key: &str) -> Variables {
        Variables { user: Some(key.to_owned()), ..self.here() }
    }

    /// A value that this screen keeps between frames and visits.
    pub fn state<T: Default + 'static>(&self, name: &'static str) -> Rc<RefCell<T>> {
        self.memory.of(self.route, name)
    }

    pub fn instance(&self) -> Gate {
        (!self.viewer.viewer_can_manage_instance).then_some("Only an instance administrator can do this.")
    }

    /// For what a key of one organization may not do, whatever its level.
    pub fn person_or_instance(&self) -> Gate {
        self.instance().filter(|_| self.viewer.user.is_none()).and(Some("Sign in as an owner to do this."))
    }

    pub fn may(&self, privilege: Privilege) -> Gate {
        let Some(it) = self.organization else { return Some("Choose an organization first.") };
        let (allowed, reason) = match privilege {
            Privilege::ManageOrganization => {
                (it.viewer_can_manage_organization, "Only an owner of the organization can do this.")
            }
            Privilege::ViewAccess => {
                (it.viewer_can_view_access, "You need the permission to view access (grantbook.access.view).")
            }
            Privilege::ManageMembers => {
                (it.viewer_can_manage_members, "You need the permission to manage people (grantbook.members.manage).")
            }
            Privilege::ManageTeams => {
                (it.viewer_can_manage_teams, "You need the permission to manage teams (grantbook.teams.manage).")
            }
            Privilege::ManageProjects => (
                it.viewer_can_manage_projects,
                "You need the permission to manage projects (grantbook.projects.manage).",
            ),
            Privilege::ManageRoles => {
                (it.viewer_can_manage_roles, "You need the permission to manage roles (grantbook.roles.manage).")
            }
            Privilege::ManageAssignments => (
                it.viewer_can_manage_assignments,
                "You need the permission to manage assignments (grantbook.assignments.manage).",
            ),
            Privilege::ViewAudit => {
                (it.viewer_can_view_audit, "You need the permission to read the audit log (grantbook.audit.view).")
            }
            Privilege::SuspendMembers => (
                it.viewer_can_suspend_members,
                "You need the permission to suspend people (grantbook.members.suspend).",
            ),
            _ => (false, "This version of the app does not know that permission."),
        };
        (!allowed).then_some(reason)
    }

    /// Whether the caller may assign and revoke on a project, or with none organization-wide.
    pub fn may_assign(&self, project: Option<&Project>) -> Gate {
        self.may(Privilege::ManageAssignments).filter(|_| project.is_none_or(|it| !it.viewer_can_manage_assignments))
    }

    pub fn meets(&self, needs: Needs) -> Gate {
        match needs {
            Needs::Nothing => None,
            Needs::Membership => self.route.organization.is_none().then_some("Choose an organization first."),
            Needs::Privilege(privilege) => self.may(privilege),
            Needs::InstanceOr(privilege) => self.instance().and(self.may(privilege)),
            Needs::Instance => self.instance(),
        }
    }
}
