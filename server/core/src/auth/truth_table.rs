//! Every requirement against every kind of caller.

use std::borrow::Cow;

use grantbook_shared::{
    Code,
    input::ApiKeyLevel,
    v2::Privilege::{self, *},
};
use grantbook_store::{OrgId, credentials::KeyHolder, identity::SignedInUser, names::FoundIds};

use super::{
    Caller, Coverage, Facts, MemberArguments, Memberships, Privileges,
    Requirement::{self, *},
    Right, authorize,
};

const ACME: OrgId = OrgId(1);
const GLOBEX: OrgId = OrgId(2);
/// The id of the calling user, whose key and username are `me`.
const ME: i64 = 7;

fn key(level: ApiKeyLevel, organization: Option<OrgId>) -> (Caller, Memberships) {
    let key = KeyHolder {
        id: 1,
        name: "key".to_owned(),
        level,
        owner: None,
        administrator_id: None,
        organization,
        organization_slug: organization.map(|id| if id == ACME { "acme" } else { "globex" }.to_owned()),
        expires_at: None,
        last_used_at: None,
        read_only: false,
    };
    (Caller::Key(key), Memberships::new())
}

fn me() -> SignedInUser {
    SignedInUser { id: ME, key: "me".to_owned(), ..SignedInUser::default() }
}

fn user(organization: OrgId, held: &[Privilege], project: Option<i64>) -> (Caller, Memberships) {
    let mut privileges = Privileges::default();
    held.iter().for_each(|&privilege| privileges.add(privilege, project));
    (Caller::User(me()), [(organization, privileges)].into())
}

/// In the order of the table's columns.
fn callers() -> [(Caller, Memberships); 14] {
    [
        (Caller::ConfiguredKey, Memberships::new()),
        key(ApiKeyLevel::Admin, None),
        (Caller::User(SignedInUser { instance_admin: true, ..me() }), Memberships::new()),
        key(ApiKeyLevel::Check, None),
        key(ApiKeyLevel::Admin, Some(ACME)),
        key(ApiKeyLevel::Check, Some(ACME)),
        key(ApiKeyLevel::Scim, Some(ACME)),
        key(ApiKeyLevel::Admin, Some(GLOBEX)),
        user(ACME, Privilege::ALL, None),
        user(ACME, &[ViewAccess], None),
        user(ACME, Privilege::ALL, Some(5)),
        user(ACME, &[], None),
        user(GLOBEX, Privilege::ALL, None),
        (Caller::Visitor { subject: None }, Memberships::new()),
    ]
}

/// What the database would find for the requirement.
fn found(caller: &Caller, required: Requirement) -> Option<FoundIds> {
    let (given, member) = match required {
        AboutMember(arguments) => {
            (arguments.organization, Some(if arguments.user.or(arguments.username) == Some("me") { ME } else { 8 }))
        }
        AboutHolders { organization, .. } | ReadAsMember { organization } | Read { organization, .. } => {
            (organization, None)
        }
        ReadOneOrInstance { organization, .. } | ReadHistory { organization } | Change { organization, .. } => {
            (organization, None)
        }
        _ => (None, None),
    };
    let organization =
        [("acme", ACME), ("globex", GLOBEX)].into_iter().find(|(slug, _)| caller.slug(given) == Ok(slug))?.1;
    Some(FoundIds { member, ..FoundIds::of(organization) })
}

fn verdict(facts: &Facts, required: Requirement) -> char {
    let letter = |organization| if organization == ACME { 'a' } else { 'g' };
    match authorize(facts, required).map(|authorized| authorized.coverage().clone()) {
        Ok(Coverage::Instance) => '*',
        Ok(Coverage::One(found, _)) => letter(found.organization),
        Ok(Coverage::Several(organizations)) if organizations.len() == 1 => letter(organizations[0]),
        Ok(Coverage::Nothing) => '0',
        Ok(other) => panic!("{other:?}"),
        Err(error) => match error.code {
            Code::Forbidden => 'F',
            Code::NotFound => 'N',
            Code::Invalid => 'I',
            Code::Unauthenticated => 'U',
            other => panic!("{other}"),
        },
    }
}

/// A letter for each caller. Allowed are `*` the instance, `a` acme, `g` globex and `0` no organization's rows. The
/// capitals are refusals: `F`orbidden, `N`ot found, `I`nvalid and `U`nauthenticated.
///
/// The groups of columns are:
/// 1. Instance callers: the configured key, an `ADMIN` key, an administrator.
/// 2. An unbound `CHECK` key.
/// 3. Keys of acme: `ADMIN`, `CHECK`, SCIM.
/// 4. An `ADMIN` key of globex.
/// 5. Members of acme: an owner, a viewer, one who has everything on one project, one who has nothing.
/// 6. An owner of globex.
/// 7. A visitor.
#[rustfmt::skip]
fn table() -> Vec<(&'static str, Requirement<'static>)> {
    let (acme, gone) = (Some("acme"), Some("gone"));
    let about = |user, username, organization| {
        AboutMember(MemberArguments { user, username, organization, ..MemberArguments::default() })
    };
    let holders = |organization| AboutHolders { organization, project: None, permission: None };
    let change = |organization, right| Change { organization, right };
    vec![
        ("000 0 000 0 0000 0 U", AnyCaller),
        ("*** F FFF F FFFF F U", InstanceCaller),
        ("FF0 F FFF F 0000 0 U", SignedInUser),
        ("**0 F FFF F 0000 0 U", UserOrInstanceCaller),
        ("FFF F FFa F FFFF F U", Directory),
        ("000 F FFF F 0000 0 0", Invitee),
        ("000 F 0FF 0 0000 0 U", UserOrAdminKey),
        ("*** * aaa g **** * U", AboutAccount { user: Some("me") }),
        ("*** * aaa g FFFF F U", AboutAccount { user: Some("other") }),
        ("II* I III I **** * U", AboutAccount { user: None }),
        ("*** * FFF F **** * U", AboutProfile { user: Some("me") }),
        ("*** * FFF F FFFF F U", AboutProfile { user: Some("other") }),
        ("aaa a aaa 0 aaaa 0 U", about(Some("me"), None, acme)),
        ("aaa a aaa 0 aaaa F U", about(None, Some("me"), acme)),
        ("aaa a aaa 0 aaFF F U", about(Some("other"), None, acme)),
        ("aaa a aaa 0 aaFF F U", about(None, Some("other"), acme)),
        ("000 0 000 0 0000 0 U", about(Some("me"), None, gone)),
        ("000 0 000 0 FFFF F U", about(Some("other"), None, gone)),
        ("aaa a aaa 0 aaFF 0 U", holders(acme)),
        ("000 0 000 0 0000 0 U", holders(gone)),
        ("aaa F aFF N aaFF N U", Read { organization: acme, privilege: ViewAccess }),
        ("aaa F aFF N aFFF N U", Read { organization: acme, privilege: ViewAudit }),
        ("NNN N NNN N NNNN N U", Read { organization: gone, privilege: ViewAccess }),
        ("III I aFF g IIII I U", Read { organization: None, privilege: ViewAccess }),
        ("aaa F aFF N aaaa N U", ReadAsMember { organization: acme }),
        ("aaa F aFF N aaFF N U", ReadOneOrInstance { organization: acme, privilege: ViewAccess }),
        ("*** I aFF g IIII I U", ReadOneOrInstance { organization: None, privilege: ViewAccess }),
        ("*** F aFF N aFFF N U", ReadHistory { organization: acme }),
        ("*** I aFF g IIII I U", ReadHistory { organization: None }),
        ("*** F aFF g FFFF F U", ReadWholeScope(ViewAccess)),
        ("*** F aFF g aaFF g U", ReadWhereHeld(Some(ViewAccess))),
        ("*** F aFF g aaaa g U", ReadWhereHeld(None)),
        ("aaa F aFa N aaaa N U", change(acme, Right::Membership)),
        ("aaa F aFa N aFFF N U", change(acme, Right::Privilege(ManageMembers))),
        ("aaa F aFF N aFFF N U", change(acme, Right::Privilege(ManageOrganization))),
        ("aaa F aFF N aFaF N U", change(acme, Right::AssignSomewhere)),
        ("aaa F aFa N aFFF N U", change(acme, Right::Suspend)),
        ("000 0 000 0 0000 0 0", NotReadOnly),
        ("000 0 000 0 0000 0 0", NoImpersonator),
        ("NNN F NFN N NNNN N U", change(gone, Right::Membership)),
    ]
}

#[test]
fn each_caller_meets_exactly_these_requirements() {
    for (expected, required) in table() {
        let verdicts = callers().map(|(caller, memberships)| {
            verdict(
                &Facts { found: found(&caller, required), memberships: Cow::Owned(memberships), ..Facts::of(&caller) },
                required,
            )
        });
        assert_eq!(String::from_iter(verdicts), expected.replace(' ', ""), "{required:?}");
    }
}

#[test]
fn a_fact_that_was_not_fetched_allows_nothing_more() {
    for (expected, required) in table() {
        for ((caller, _), expected) in callers().iter().zip(expected.replace(' ', "").chars()) {
            let Ok(authorized) = authorize(&Facts::of(caller), required) else { continue };
            let opens_nothing = authorized.organizations().is_some_and(|organizations| organizations.is_empty());
            assert!(opens_nothing || verdict(&Facts::of(caller), required) == expected, "{caller:?} {required:?}");
        }
    }
}

/// The columns are a read-only instance key, a help desk, and an owner of acme and globex whose token is bound to acme, is
/// bound to globex, or has an impersonator.
#[test]
fn a_narrow_credential_meets_exactly_these_requirements() {
    let (Caller::Key(admin), _) = key(ApiKeyLevel::Admin, None) else { unreachable!() };
    let owner = |user| (Caller::User(user), Memberships::from([ACME, GLOBEX].map(|id| (id, Privileges::full()))));
    let bound = |id, slug: &str| SignedInUser { organization: Some(id), organization_slug: Some(slug.into()), ..me() };
    let callers = [
        (Caller::Key(KeyHolder { read_only: true, ..admin }), Memberships::new()),
        user(ACME, &[SuspendMembers], None),
        owner(bound(ACME, "acme")),
        owner(bound(GLOBEX, "globex")),
        owner(SignedInUser { impersonator: Some("sam".to_owned()), ..me() }),
    ];
    let acme = Some("acme");
    let about = |user| AboutMember(MemberArguments { user: Some(user), organization: acme, ..Default::default() });
    for (expected, required) in [
        ("F0000", NotReadOnly),
        ("0000F", NoImpersonator),
        ("00FFF", Invitee),
        ("*0FF0", UserOrInstanceCaller),
        ("**ag*", AboutAccount { user: Some("me") }),
        ("**FF*", AboutProfile { user: Some("me") }),
        ("aaa0a", about("me")),
        ("aFaFa", about("other")),
        ("aFaNa", Read { organization: acme, privilege: ViewAccess }),
        ("IIagI", Read { organization: None, privilege: ViewAccess }),
        ("*FagF", ReadWholeScope(ViewAccess)),
        ("aaaNa", Change { organization: acme, right: Right::Suspend }),
        ("aFaNa", Change { organization: acme, right: Right::Privilege(ManageMembers) }),
    ] {
        let verdicts = callers.iter().map(|(caller, memberships)| {
            verdict(
                &Facts { found: found(caller, required), memberships: Cow::Borrowed(memberships), ..Facts::of(caller) },
                required,
            )
        });
        assert_eq!(String::from_iter(verdicts), expected, "{required:?}");
    }
}
