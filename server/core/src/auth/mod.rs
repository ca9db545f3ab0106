//! Who is calling, and what that lets them do.

pub mod invitation;
pub mod key_use;
pub mod oidc;
pub mod password;
pub mod secret;
pub mod sign_in;

mod caller;
mod credential;
mod guessing;
mod login;
mod privileges;
mod readable;
mod reader;

pub use caller::Caller;
pub use credential::{Authenticator, Credential};
pub use privileges::Privileges;
pub use readable::Readable;
pub use reader::ReadAccess;
