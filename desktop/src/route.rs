//! The screens, and the way back and forward through them.

use grantbook_shared::v2::{Privilege, Privilege::*};
use lucide_icons::Icon;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Screen {
    #[default]
    Overview,
    People,
    Person(String),
    /// The receipt for someone who was removed.
    Receipt(Leaver),
    Teams,
    Team(String),
    Projects,
    Project(String),
    Roles,
    Role(String),
    NewRole,
    Explorer,
    Compare,
    Findings,
    Requests,
    Reviews,
    /// By its id.
    Review(String),
    Audit,
    Keys,
    Directory,
    Files,
    Organizations,
    Accounts,
    Catalog,
    Webhooks,
    Profile(String),
    Template(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Leaver {
    pub key: String,
    pub name: String,
    /// Whether the directory managed them.
    pub was_managed: bool,
}

/// Who may open a section.
#[derive(Clone, Copy)]
pub enum Needs {
    Nothing,
    Membership,
    Privilege(Privilege),
    /// The privilege, or being an instance caller, who needs no organization for it.
    InstanceOr(Privilege),
    Instance,
    /// Seeing all access, or one of these privileges, whose job needs a part of the section.
    ViewOr(&'static [Privilege]),
    /// The right to start reviews or to read all of them, or a part in one.
    Reviews,
}

pub struct Section {
    pub screen: Screen,
    pub title: &'static str,
    pub icon: Icon,
    pub needs: Needs,
}

const fn section(screen: Screen, title: &'static str, icon: Icon, needs: Needs) -> Section {
    Section { screen, title, icon, needs }
}

const VIEW: Needs = Needs::Privilege(Privilege::ViewAccess);

/// The sidebar. Those of the organization come first.
pub static SECTIONS: [Section; 18] = [
    section(Screen::Overview, "Overview", Icon::LayoutDashboard, Needs::Membership),
    section(
        Screen::People,
        "People",
        Icon::User,
        Needs::ViewOr(&[ManageMembers, SuspendMembers, ManageTeams, ManageAssignments]),
    ),
    section(Screen::Teams, "Teams", Icon::Users, Needs::ViewOr(&[ManageTeams])),
    section(Screen::Projects, "Projects", Icon::Folder, Needs::ViewOr(&[ManageProjects, ManageAssignments])),
    section(Screen::Roles, "Roles", Icon::Shield, Needs::ViewOr(&[ManageRoles, ManageAssignments])),
    section(Screen::Explorer, "Access explorer", Icon::Waypoints, Needs::Membership),
    section(Screen::Compare, "Compare", Icon::Columns2, VIEW),
    section(Screen::Requests, "Requests", Icon::Inbox, Needs::Membership),
    section(Screen::Reviews, "Reviews", Icon::ClipboardCheck, Needs::Reviews),
    section(Screen::Findings, "Findings", Icon::Sparkles, VIEW),
    section(Screen::Audit, "Audit log", Icon::ScrollText, Needs::InstanceOr(Privilege::ViewAudit)),
    section(Screen::Keys, "API keys", Icon::KeyRound, Needs::InstanceOr(Privilege::ManageOrganization)),
    section(Screen::Directory, "Directory", Icon::FolderSync, Needs::Privilege(Privilege::ManageOrganization)),
    section(Screen::Files, "Import and export", Icon::ArrowDownUp, Needs::InstanceOr(Privilege::ViewAccess)),
    section(Screen::Organizations, "Organizations", Icon::Building, Needs::Nothing),
    section(Screen::Accounts, "Accounts", Icon::Contact, Needs::Instance),
    section(Screen::Catalog, "Catalog", Icon::BookOpen, Needs::InstanceOr(Privilege::ViewAccess)),
    section(Screen::Webhooks, "Webhooks", Icon::Webhook, Needs::Instance),
];

impl Screen {
    pub fn section(&self) -> &'static Section {
        let list = match self {
            Self::Person(_) | Self::Receipt(_) => &Self::People,
            Self::Review(_) => &Self::Reviews,
            Self::Team(_) => &Self::Teams,
            Self::Project(_) => &Self::Projects,
            Self::Role(_) | Self::NewRole => &Self::Roles,
            Self::Profile(_) | Self::Template(_) => &Self::Catalog,
            list => list,
        };
        SECTIONS.iter().find(|section| section.screen == *list).unwrap_or(&SECTIONS[0])
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route {
    pub organization: Option<String>,
    pub screen: Screen,
}

#[derive(Default)]
pub struct History {
    pub now: Route,
    pub behind: Vec<Route>,
    pub ahead: Vec<Route>,
}

impl History {
    pub fn go(&mut self, route: Route) {
        if route != self.now {
            self.behind.push(std::mem::replace(&mut self.now, route));
            self.ahead.clear();
        }
    }

    pub fn back(&mut self) {
        self.ahead.extend(self.behind.pop().map(|route| std::mem::replace(&mut self.now, route)));
    }

    pub fn forward(&mut self) {
        self.behind.extend(self.ahead.pop().map(|route| std::mem::replace(&mut self.now, route)));
    }
}
