//! From what was typed to a credential that the server accepts.

use grantbook_shared::{
    Code, Result,
    client::{
        Variables,
        mutations::SignIn,
        objects::Viewer,
        queries::{Offer, WhoAmI},
    },
    input::{AcceptInvitationInput, ApiKeyLevel, SignInInput},
    v2::{ChangeInput, mutations::Apply},
};

use crate::{
    api::{
        Client,
        oidc::{self, Browser},
    },
    settings::Login,
};

/// A credential that the server has accepted.
pub struct Admission {
    pub client: Client,
    pub viewer: Viewer,
    /// It is empty after a key.
    pub login: Login,
    /// The organization to open first.
    pub organization: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Method {
    #[default]
    Password,
    Provider,
    Key,
    Invitation,
}

impl Method {
    pub const ALL: [Self; 4] = [Self::Password, Self::Provider, Self::Key, Self::Invitation];
}

/// How someone who accepts an invitation says who they are.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Joining {
    #[default]
    New,
    Account,
    Provider,
}

impl Joining {
    pub const ALL: [Self; 3] = [Self::New, Self::Account, Self::Provider];
}

#[derive(Clone, Default)]
pub struct Typed {
    pub address: String,
    pub method: Method,
    pub login: Login,
    /// The password or the key.
    pub secret: String,
    pub repeat: String,
    pub invitation: String,
    pub joining: Joining,
}

pub fn admit(typed: Typed, browser: &impl Browser) -> Result<Admission> {
    let client = Client::new(&typed.address)?;
    let mut login = Login {
        name: typed.login.name.trim().to_owned(),
        organization: typed.login.organization.trim().to_owned(),
        is_single_sign_on: false,
    };
    let single_sign_on = Login { is_single_sign_on: true, ..Login::default() };
    let mut organization = None;
    let client = match typed.method {
        Method::Key if typed.secret.is_empty() || !typed.secret.trim().bytes().all(|byte| byte.is_ascii_graphic()) => {
            return Err(Code::Invalid.because("Paste an API key, which has no spaces."));
        }
        Method::Key => {
            login = Login::default();
            client.with_secret(&typed.secret)
        }
        Method::Password => sign_in(&client, &login, &typed.secret)?,
        Method::Provider => {
            login = single_sign_on;
            oidc::sign_in(&client, browser, |client| client.query::<WhoAmI>(Variables::default()).map(drop))?
        }
        Method::Invitation => {
            let variables = Variables { name: typed.invitation.clone(), ..Variables::default() };
            let offer = client.query::<Offer>(variables)?.ok_or_else(Client::gone)?;
            organization = Some(offer.organization.clone());
            login = match typed.joining {
                Joining::New => {
                    Login { name: offer.username.unwrap_or_default(), organization: offer.organization, ..login }
                }
                Joining::Account => login,
                Joining::Provider => single_sign_on,
            };
            accept(&client, &typed, &login, browser)?
        }
    };
    let viewer = client.query::<WhoAmI>(Variables::default())?.ok_or_else(Client::gone)?;
    if viewer.level == Some(ApiKeyLevel::Check) {
        return Err(Code::Forbidden.because("This key can only check access. Managing it needs an admin key."));
    }
    Ok(Admission { client, viewer, login, organization })
}

fn accept(client: &Client, typed: &Typed, login: &Login, browser: &impl Browser) -> Result<Client> {
    let acceptance = |password| {
        let input = AcceptInvitationInput { secret: typed.invitation.clone(), user: None, password };
        Apply::new(vec![ChangeInput::AcceptInvitation(input)])
    };
    if typed.joining == Joining::Provider {
        return oidc::sign_in(client, browser, |client| client.mutate(acceptance(None)).map(drop));
    }
    if typed.joining == Joining::Account {
        let client = sign_in(client, login, &typed.secret)?;
        client.mutate(acceptance(None))?;
        return Ok(client);
    }
    if typed.secret != typed.repeat {
        return Err(Code::Invalid.because("The two passwords differ.").on("repeat"));
    }
    client.mutate(acceptance(Some(typed.secret.clone())))?;
    sign_in(client, login, &typed.secret).map_err(|error| {
        let Login { name, organization, .. } = login;
        error.code.because(format!("You have joined. Sign in as {name} in {organization}. {}", error.message))
    })
}

fn sign_in(client: &Client, Login { name, organization, .. }: &Login, password: &str) -> Result<Client> {
    if name.is_empty() {
        return Err(Code::Invalid.because("Enter your email address, username or user key.").on("user"));
    }
    if password.is_empty() {
        return Err(Code::Invalid.because("Enter your password."));
    }
    let attempt = |input| client.mutate(SignIn { input: SignInInput { password: password.to_owned(), ..input } });
    let name = Some(name.clone());
    let by_key = || attempt(SignInInput { user: name.clone(), ..SignInInput::default() });
    let reply = if !organization.is_empty() {
        attempt(SignInInput {
            organization: Some(organization.clone()),
            username: name.clone(),
            ..SignInInput::default()
        })
    } else if name.as_ref().is_some_and(|name| name.contains('@')) {
        // An application may use email addresses as keys.
        attempt(SignInInput { email: name.clone(), ..SignInInput::default() }).or_else(|_| by_key())
    } else {
        by_key()
    };
    let token = reply.map_err(|error| match error.code {
        Code::Unauthenticated if organization.is_empty() => {
            error.code.because(format!("{} If you were invited, fill in your organization too.", error.message))
        }
        _ => error,
    })?;
    Ok(client.with_secret(&token.sign_in.token))
}
