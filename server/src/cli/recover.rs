use clap::Subcommand;
use grantbook_core::{
    auth::{Credential, password, secret, secret::Secret},
    change,
    change::Command,
};
use grantbook_shared::{Result, input::ApiKeyLevel, v2::ApiKeyInput};

use super::{Database, say};

pub const FIRST_KEY: &str = "first key";

#[derive(Subcommand)]
pub enum Recover {
    /// Create an instance-wide ADMIN key and print it. Other keys stay as they are.
    Key {
        /// What the key is called in lists and in the audit log.
        #[arg(long, default_value = "recovered admin key")]
        name: String,
        #[command(flatten)]
        database: Database,
    },
    /// Give a user a new random password, sign them out everywhere, and print it.
    Password {
        /// The user's key.
        user: String,
        #[command(flatten)]
        database: Database,
    },
}

impl Recover {
    pub async fn run(self) -> Result<()> {
        let (database, (command, printed)) = match self {
            Self::Key { name, database } => (database, admin_key(&name)?),
            Self::Password { user, database } => (database, random_password(&user).await?),
        };
        change::submit(&database.open_existing().await?, Credential::CommandLine, command.into()).await?;
        say(printed);
        Ok(())
    }
}

/// The command that creates an instance-wide `ADMIN` key, and its secret.
pub fn admin_key(name: &str) -> Result<(Command, String)> {
    let secret = Secret::api_key()?;
    let input = ApiKeyInput::new(name.to_owned(), ApiKeyLevel::Admin);
    Ok((Command::CreateKey(input, secret.clone()), secret.reveal().to_owned()))
}

/// The command that gives a user a random password, and that password.
pub async fn random_password(user: &str) -> Result<(Command, String)> {
    let password = secret::random_hex::<10>()?;
    Ok((Command::SetPassword { user: user.to_owned(), hash: password::hash(&password).await? }, password))
}
