//! Who is calling, and what that lets them do.

pub mod oidc;
pub mod password;
pub mod secret;
pub mod sign_in;

mod caller;
mod credential;
mod pass;
mod standing;

pub use caller::Caller;
pub use credential::{Authenticator, Credential};
pub use pass::{Guarded, Sight};
pub use standing::Standing;
