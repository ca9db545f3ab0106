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
    v2::{
        Privilege,
        queries::{self, OpenReviews},
    },
};

use self::Restriction::{Disabled, Hidden};
use crate::{
    api::Data,
    command::{Command, Form},
    route::{Needs, Route, Screen},
};

/// Why something cannot be used, unless it can.
pub type Gate = Option<Restriction>;

#[derive(Clone, Copy)]
pub enum Restriction {
    /// The caller lacks the right, so its button is not shown.
    Hidden(&'static str),
    /// It cannot be used now, or for this item.
    Disabled(&'static str),
}

impl Restriction {
    pub fn reason(self) -> &'static str {
        let (Hidden(reason) | Disabled(reason)) = self;
        reason
    }
}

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

    /// [`Self::here`], for the queries of `v2`.
    pub fn here_v2(&self) -> queries::Variables {
        let mut variables = queries::Variables::default();
        variables.organization = self.slug();
        variables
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
        (!self.viewer.viewer_can_manage_instance).then_some(Hidden("Only an instance administrator can do this."))
    }

    /// For what a key of one organization may not do, whatever its level.
    pub fn person_or_instance(&self) -> Gate {
        self.instance().filter(|_| self.viewer.user.is_none()).and(Some(Disabled("Sign in as an owner to do this.")))
    }

    pub fn may(&self, privilege: Privilege) -> Gate {
        let Some(it) = self.organization else { return Some(Hidden("Choose an organization first.")) };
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
        (!allowed).then_some(Hidden(reason))
    }

    /// Whether the caller may assign and revoke on a project, or with none organization-wide.
    pub fn may_assign(&self, project: Option<&Project>) -> Gate {
        self.may(Privilege::ManageAssignments).filter(|_| project.is_none_or(|it| !it.viewer_can_manage_assignments))
    }

    /// One who may assign only on some projects gets the server's word on the others.
    pub fn may_assign_somewhere(&self) -> Gate {
        self.may_assign(None).filter(|_| self.organization.is_none_or(|it| !it.viewer_can_manage_any_assignments))
    }

    pub fn holds(&self, privilege: Privilege) -> bool {
        self.may(privilege).is_none()
    }

    /// Whether the caller sees everyone's access. Otherwise they see only the lists that their job needs.
    pub fn sees_access(&self) -> bool {
        self.holds(Privilege::ViewAccess)
    }

    pub fn may_start_reviews(&self) -> Gate {
        self.may(Privilege::ViewAccess).or(self.may(Privilege::ManageAssignments))
    }

    pub fn can_open(&self, screen: &Screen) -> bool {
        self.meets(screen.section().needs).is_none()
    }

    pub fn meets(&self, needs: Needs) -> Gate {
        match needs {
            Needs::Nothing => None,
            Needs::Membership => self.route.organization.is_none().then_some(Hidden("Choose an organization first.")),
            Needs::Privilege(privilege) => self.may(privilege),
            Needs::InstanceOr(privilege) => self.instance().and(self.may(privilege)),
            Needs::Instance => self.instance(),
            Needs::ViewOr(others) => {
                let holds = |&privilege: &Privilege| {
                    self.holds(privilege)
                        || (privilege == Privilege::ManageAssignments && self.may_assign_somewhere().is_none())
                };
                self.may(Privilege::ViewAccess).filter(|_| !others.iter().any(holds))
            }
            Needs::Reviews => self.may_start_reviews().and(self.may(Privilege::ViewAudit)).filter(|_| {
                let named_in =
                    self.organization.and_then(|_| self.data.list::<OpenReviews>(self.here_v2(), "").ready());
                named_in.is_none_or(|reviews| reviews.total == 0)
            }),
        }
    }
}
