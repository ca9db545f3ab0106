//! The screens, and the way back and forward through them.

use grantbook_shared::v2::Privilege;
use lucide_icons::Icon;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Screen {
    #[default]
    Overview,
    People,
    Person(String),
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

/// Who may open a section.
#[derive(Clone, Copy)]
pub enum Needs {
    Nothing,
    Membership,
    Privilege(Privilege),
    /// The privilege, or being an instance caller, who needs no organization for it.
    InstanceOr(Privilege),
    Instance,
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
pub static SECTIONS: [Section; 16] = [
    section(Screen::Overview, "Overview", Icon::LayoutDashboard, Needs::Membership),
    section(Screen::People, "People", Icon::User, VIEW),
    section(Screen::Teams, "Teams", Icon::Users, VIEW),
    section(Screen::Projects, "Projects", Icon::Folder, VIEW),
    section(Screen::Roles, "Roles", Icon::Shield, VIEW),
    section(Screen::Explorer, "Access explorer", Icon::Waypoints, VIEW),
    section(Screen::Compare, "Compare", Icon::Columns2, VIEW),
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
            Self::Person(_) => &Self::People,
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
