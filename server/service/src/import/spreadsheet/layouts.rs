//! The layouts in which vendors export people. Headers are written without case, spaces and punctuation.

use grantbook_shared::files::Meaning::{self, *};

use self::Reading::*;
use super::vocabulary::{is_among, plain};

/// How a vendor's column is read.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    As(Meaning),
    /// An address, or else a username.
    Login,
    /// The address of a row that has no other.
    SpareEmail,
    /// The user's key where the application signs people in with this vendor. A tenant cannot add people by it.
    Subject,
    /// `organization/project`, or only the organization.
    Path,
    /// A status, with the words under which someone is to have access.
    Status(&'static str),
    /// Active Directory's flags.
    AccountControl,
}

impl Reading {
    pub fn meaning(self) -> Meaning {
        match self {
            As(meaning) => meaning,
            Login => Email,
            SpareEmail => Ignore,
            Subject => User,
            Path => Project,
            Status(_) | AccountControl => Active,
        }
    }
}

pub struct Layout {
    pub name: &'static str,
    /// A file has this layout if it has all of these headers.
    signature: &'static str,
    /// A column that is not listed is read as in any other file.
    columns: &'static [(Reading, &'static str)],
}

const MICROSOFT_DETAILS: &str = "objectid id identities \
    usertype licenses assignedproductskus whencreated createddatetime creationtype \
    dirsyncenabled directorysynced onpremisessyncenabled lastdirsynctime proxyaddresses releasetrack alternateemailaddress \
    identityissuer agegroup";
const OKTA_ACTIVE: &str = "active recovery passwordexpired passwordreset";

const LAYOUTS: &[Layout] = &[
    Layout {
        name: "Active Directory's export of users",
        signature: "samaccountname useraccountcontrol",
        columns: &[
            (AccountControl, "useraccountcontrol"),
            (As(Ignore), "dn distinguishedname objectguid objectclass sid"),
        ],
    },
    Layout {
        name: "Active Directory's export of users",
        signature: "samaccountname enabled",
        columns: &[(As(Ignore), "distinguishedname objectguid objectclass sid")],
    },
    Layout {
        name: "Microsoft 365's list of users",
        signature: "userprincipalname displayname blockcredential",
        columns: &[(As(Ignore), MICROSOFT_DETAILS)],
    },
    Layout {
        name: "Microsoft 365's template for adding users",
        signature: "username firstname lastname displayname jobtitle department",
        columns: &[(Login, "username"), (As(Ignore), MICROSOFT_DETAILS)],
    },
    Layout {
        name: "Microsoft Entra's download of users",
        signature: "userprincipalname mail",
        columns: &[(SpareEmail, "userprincipalname"), (As(Ignore), MICROSOFT_DETAILS)],
    },
    Layout {
        name: "Microsoft Entra's template for creating users",
        signature: "namedisplaynamerequired usernameuserprincipalnamerequired",
        columns: &[],
    },
    Layout {
        name: "Google Workspace's list of users",
        signature: "firstnamerequired lastnamerequired emailaddressrequired",
        columns: &[(
            As(Ignore),
            "orgunitpathrequired employeeid recoveryemail homesecondaryemail \
             worksecondaryemail manageremail 2svenrolledreadonly 2svenforcedreadonly advancedprotectionprogramenrollment \
             licensesreadonly lastsigninreadonly emailusagereadonly driveusagereadonly storageusedreadonly",
        )],
    },
    Layout {
        name: "Google Workspace's list of group members",
        signature: "groupemailrequired memberemail",
        columns: &[(As(Name), "membername"), (As(Ignore), "memberrole memberrolerequired")],
    },
    Layout { name: "Okta's template for importing people", signature: "login firstname lastname email", columns: &[] },
    Layout {
        name: "Okta's report of people",
        signature: "userid status login primaryemail",
        columns: &[(As(Ignore), "userid user"), (Status(OKTA_ACTIVE), "status")],
    },
    Layout {
        name: "Okta's report of password health",
        signature: "user login status authenticationsource",
        columns: &[(As(Name), "user"), (Status(OKTA_ACTIVE), "status"), (As(Ignore), "activationdate")],
    },
    Layout {
        name: "Okta's report of user accounts",
        signature: "userid userlogin userstatus",
        columns: &[
            (As(Ignore), "userid"),
            (As(Username), "userlogin"),
            (As(Name), "userfullname"),
            (Status(OKTA_ACTIVE), "userstatus"),
        ],
    },
    Layout {
        name: "Okta's list of users",
        signature: "profilelogin profileemail",
        columns: &[
            (As(Username), "profilelogin"),
            (As(Email), "profileemail"),
            (As(FirstName), "profilefirstname"),
            (As(LastName), "profilelastname"),
            (Status(OKTA_ACTIVE), "status"),
            (As(Ignore), "id created activated statuschanged lastlogin lastupdated"),
        ],
    },
    Layout {
        name: "Slack's list of members",
        signature: "username email status userid fullname displayname",
        columns: &[
            (
                Status(
                    "active member admin owner primaryowner workspaceadmin workspaceowner guest multichannelguest singlechannelguest",
                ),
                "status",
            ),
            (As(Ignore), "userid displayname billingactive has2fa hassso"),
        ],
    },
    Layout {
        name: "Atlassian's list of users",
        signature: "userid username email userstatus",
        columns: &[(As(Name), "username"), (As(Ignore), "userid orgrole addedtoorg")],
    },
    Layout {
        name: "GitLab's list of members",
        signature: "username path role membershiptype",
        columns: &[(Path, "path"), (As(Ignore), "membershiptype membershipsource accessgranted lastactivity")],
    },
    Layout {
        name: "Auth0's export of users",
        signature: "userid email blocked",
        columns: &[(Subject, "userid"), (As(Ignore), "picture connection loginscount")],
    },
    Layout {
        name: "Auth0's export of users",
        signature: "userid email emailverified",
        columns: &[(Subject, "userid"), (As(Ignore), "picture connection loginscount")],
    },
];

impl Layout {
    /// The first that fits. `usual` says what a header means in any other file. A layout that would take a meaning from
    /// such a column does not fit: that file is somebody's own.
    pub fn of(header: &[String], usual: fn(&str) -> Option<Meaning>) -> Option<&'static Self> {
        let titles: Vec<String> = header.iter().map(|title| plain(title)).collect();
        LAYOUTS.iter().find(|layout| {
            let is_taken =
                |meaning| header.iter().any(|title| layout.reading(title).map(Reading::meaning) == Some(meaning));
            let others = header.iter().filter(|title| layout.reading(title).is_none());
            layout.signature.split(' ').all(|wanted| titles.iter().any(|title| title == wanted))
                && !others.filter_map(|title| usual(title)).any(is_taken)
        })
    }

    pub fn reading(&self, title: &str) -> Option<Reading> {
        let title = plain(title);
        self.columns.iter().find(|(_, titles)| is_among(&title, titles)).map(|&(reading, _)| reading)
    }
}
