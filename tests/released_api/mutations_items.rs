//! The released items of `grantbook_shared::client::mutations`.

use crate::*;

fn preview(it: mutations::Preview) {
    let mutations::Preview { changes } = it;
    let _: Vec<input::ChangeInput> = changes;
    implements!(mutations::Preview: Clone, Debug, Serialize, mutations::Mutation<Reply = mutations::Previewed>);
}

fn preview_fields(_: mutations::PreviewFields) {}

fn previewed(it: mutations::Previewed) {
    let _: mutations::Forecast = it.apply_changes;
    implements!(mutations::Previewed: Clone, Debug, PartialEq, DeserializeOwned);
}

fn apply(it: mutations::Apply) {
    let mutations::Apply { changes } = it;
    let _: Vec<input::ChangeInput> = changes;
    implements!(mutations::Apply: Clone, Debug, Serialize, mutations::Mutation<Reply = mutations::Applied>);
}

fn apply_fields(_: mutations::ApplyFields) {}

fn applied(it: mutations::Applied) {
    let _: mutations::Outcome = it.apply_changes;
    implements!(mutations::Applied: Clone, Debug, PartialEq, DeserializeOwned);
}

fn create_key(it: mutations::CreateKey) {
    let mutations::CreateKey { input } = it;
    let _: input::ApiKeyInput = input;
    implements!(mutations::CreateKey: Clone, Debug, Serialize, mutations::Mutation<Reply = mutations::KeyCreated>);
}

fn create_key_fields(_: mutations::CreateKeyFields) {}

fn key_created(it: mutations::KeyCreated) {
    let _: mutations::NewKey = it.create_api_key;
    implements!(mutations::KeyCreated: Clone, Debug, PartialEq, DeserializeOwned);
}

fn rotate_key(it: mutations::RotateKey) {
    let mutations::RotateKey { input } = it;
    let _: input::RotateApiKeyInput = input;
    implements!(mutations::RotateKey: Clone, Debug, Serialize, mutations::Mutation<Reply = mutations::KeyRotated>);
}

fn rotate_key_fields(_: mutations::RotateKeyFields) {}

fn key_rotated(it: mutations::KeyRotated) {
    let _: mutations::NewKey = it.rotate_api_key;
    implements!(mutations::KeyRotated: Clone, Debug, PartialEq, DeserializeOwned);
}

fn invite(it: mutations::Invite) {
    let mutations::Invite { input } = it;
    let _: input::MemberInput = input;
    implements!(mutations::Invite: Clone, Debug, Serialize, mutations::Mutation<Reply = mutations::Invited>);
}

fn invite_fields(_: mutations::InviteFields) {}

fn invited(it: mutations::Invited) {
    let _: mutations::NewInvitation = it.invite_member;
    implements!(mutations::Invited: Clone, Debug, PartialEq, DeserializeOwned);
}

fn issue_token(it: mutations::IssueToken) {
    let mutations::IssueToken { input } = it;
    let _: input::UserTokenInput = input;
    implements!(mutations::IssueToken: Clone, Debug, Serialize, mutations::Mutation<Reply = mutations::TokenIssued>);
}

fn issue_token_fields(_: mutations::IssueTokenFields) {}

fn token_issued(it: mutations::TokenIssued) {
    let _: mutations::NewToken = it.issue_user_token;
    implements!(mutations::TokenIssued: Clone, Debug, PartialEq, DeserializeOwned);
}

fn set_password(it: mutations::SetPassword) {
    let mutations::SetPassword { input } = it;
    let _: input::PasswordInput = input;
    implements!(mutations::SetPassword: Clone, Debug, Serialize, mutations::Mutation<Reply = mutations::PasswordSet>);
}

fn set_password_fields(_: mutations::SetPasswordFields) {}

fn password_set(it: mutations::PasswordSet) {
    let _: mutations::Changed = it.set_password;
    implements!(mutations::PasswordSet: Clone, Debug, PartialEq, DeserializeOwned);
}

fn sign_in(it: mutations::SignIn) {
    let mutations::SignIn { input } = it;
    let _: input::SignInInput = input;
    implements!(mutations::SignIn: Clone, Debug, Serialize, mutations::Mutation<Reply = mutations::SignedIn>);
}

fn sign_in_fields(_: mutations::SignInFields) {}

fn signed_in(it: mutations::SignedIn) {
    let _: mutations::NewToken = it.sign_in;
    implements!(mutations::SignedIn: Clone, Debug, PartialEq, DeserializeOwned);
}

fn sign_out(_: mutations::SignOut) {
    implements!(mutations::SignOut: Clone, Debug, mutations::Mutation<Reply = mutations::SignedOut>);
}

fn impact_effect(it: mutations::ImpactEffect) {
    match it {
        mutations::ImpactEffect::Gain | mutations::ImpactEffect::Loss => {}
    }
    implements!(mutations::ImpactEffect: Clone, Copy, Debug, PartialEq, Eq, Serialize, DeserializeOwned);
}

fn signed_out(it: mutations::SignedOut) {
    let _: bool = it.sign_out;
    implements!(mutations::SignedOut: Clone, Debug, PartialEq, DeserializeOwned);
}

fn outcome(it: mutations::Outcome) {
    let _: bool = it.changed;
    implements!(mutations::Outcome: Clone, Debug, PartialEq, DeserializeOwned);
}

fn changed(it: mutations::Changed) {
    let _: bool = it.changed;
    implements!(mutations::Changed: Clone, Debug, PartialEq, DeserializeOwned);
}

fn forecast(it: mutations::Forecast) {
    let _: bool = it.changed;
    let _: mutations::Impact = it.impact;
    implements!(mutations::Forecast: Clone, Debug, PartialEq, DeserializeOwned);
}

fn impact(it: mutations::Impact) {
    let _: i32 = it.users_gaining;
    let _: i32 = it.users_losing;
    let _: Option<mutations::Totals> = it.totals;
    let _: Option<mutations::Totals> = it.loss_totals;
    let _: Option<mutations::Losses> = it.losses;
    let _: Option<mutations::Losses> = it.gains;
    let _: Option<mutations::EndedKeys> = it.ended_api_keys;
    implements!(mutations::Impact: Clone, Debug, PartialEq, DeserializeOwned);
}

fn ended_keys(it: mutations::EndedKeys) {
    let _: Vec<mutations::EndedKey> = it.nodes;
    let _: i32 = it.total_count;
    implements!(mutations::EndedKeys: Clone, Debug, PartialEq, DeserializeOwned);
}

fn ended_key(it: mutations::EndedKey) {
    let _: cynic::Id = it.id;
    let _: String = it.name;
    let _: String = it.hint;
    implements!(mutations::EndedKey: Clone, Debug, PartialEq, DeserializeOwned);
}

fn totals(it: mutations::Totals) {
    let _: Vec<mutations::Total> = it.nodes;
    let _: i32 = it.total_count;
    implements!(mutations::Totals: Clone, Debug, PartialEq, DeserializeOwned);
}

fn total(it: mutations::Total) {
    let _: mutations::ImpactEffect = it.effect;
    let _: String = it.permission;
    let _: String = it.organization;
    let _: Option<String> = it.project;
    let _: i32 = it.users;
    implements!(mutations::Total: Clone, Debug, PartialEq, DeserializeOwned);
}

fn losses(it: mutations::Losses) {
    let _: Vec<mutations::Loss> = it.nodes;
    let _: i32 = it.total_count;
    implements!(mutations::Losses: Clone, Debug, PartialEq, DeserializeOwned);
}

fn loss(it: mutations::Loss) {
    let _: String = it.user;
    let _: String = it.display_name;
    let _: String = it.permission;
    let _: String = it.organization;
    let _: Option<String> = it.project;
    let _: Vec<String> = it.except_projects;
    implements!(mutations::Loss: Clone, Debug, PartialEq, DeserializeOwned);
}

fn new_key(it: mutations::NewKey) {
    let _: String = it.secret;
    implements!(mutations::NewKey: Clone, Debug, PartialEq, DeserializeOwned);
}

fn new_token(it: mutations::NewToken) {
    let _: String = it.token;
    implements!(mutations::NewToken: Clone, Debug, PartialEq, DeserializeOwned);
}

fn new_invitation(it: mutations::NewInvitation) {
    let _: String = it.secret;
    implements!(mutations::NewInvitation: Clone, Debug, PartialEq, DeserializeOwned);
}

/// A program can implement this trait, so it can gain no required item.
impl mutations::Mutation for Own {
    type Reply = u8;

    fn request(self) -> impl Serialize {
        self.0
    }
}

struct Own(String);
