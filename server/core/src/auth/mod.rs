//! Who is calling, and what that lets them do.
//!
//! A [`Credential`] is identified as a [`Caller`]. Each question and each change declares a [`Requirement`]. [`Facts`] are
//! fetched for that, and [`authorize`] decides.

pub mod invitation;
pub mod key_use;
pub mod oidc;
pub mod password;
pub mod secret;
pub mod sign_in;

mod authorize;
mod caller;
mod credential;
mod facts;
mod guessing;
mod login;
mod privileges;
mod project_admin;
mod readable;
mod reader;
mod requirement;
mod review_rights;
#[cfg(test)]
mod truth_table;

pub use authorize::{Authorized, Coverage, authorize, lacks, require_right};
pub use caller::Caller;
pub use credential::{Authenticator, Credential};
pub use facts::{Facts, Memberships};
use grantbook_shared::Result;
pub use privileges::Privileges;
pub use readable::Readable;
pub use reader::ReadAccess;
pub use requirement::{MemberArguments, Requirement, Right, member_name};
pub use review_rights::{ReviewRights, may_start_reviews};

/// Authorizes a caller by what their credential alone shows.
pub fn require(caller: &Caller, required: Requirement) -> Result<()> {
    authorize(&Facts::of(caller), required).map(drop)
}

/// The key of the account that a change is for. A user may only mean themselves.
pub fn account_key<'a>(given: Option<&'a str>, caller: &'a Caller) -> Result<&'a str> {
    require(caller, Requirement::AboutAccount { user: given })?;
    caller.account_key(given)
}
