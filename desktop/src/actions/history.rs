//! Undo and erasure.

use grantbook_shared::{
    input::{DeleteOrganizationInput, DeleteUserInput},
    v2::{ChangeInput, UndoChangeInput},
};

use crate::{
    choice::Choice,
    command::{Field, Form},
};

const WHAT_PERSON_ERASURE_DOES: &str = "Their account is deleted, and their key, names and addresses leave the audit log \
                                        and history of every organization. It cannot be undone. Backups and the \
                                        receivers of webhooks keep what they have.";

/// `summary` says what the change did.
pub fn undo(change_id: &str, summary: &str) -> Form {
    let change = ChangeInput::UndoChange(UndoChangeInput::new(change_id.to_owned()));
    Form::new("Undo this change?", "Undo", "Change undone.").intro(summary).previewed().change(move |_| change.clone())
}

pub fn erase_person(person: &Choice) -> Form {
    let change = ChangeInput::EraseUser(DeleteUserInput { user: person.value.clone() });
    Form::removal(format!("Erase {}?", person.label), "Erase", "Person erased.", [change])
        .intro(WHAT_PERSON_ERASURE_DOES)
}

pub fn erase_deleted_account() -> Form {
    let key = Field::text("user", "User key").required().help("The key that the account had.");
    Form { destructive: true, ..Form::new("Erase a deleted account", "Erase", "Person erased.") }
        .intro(WHAT_PERSON_ERASURE_DOES)
        .fields([key])
        .change(|values| ChangeInput::EraseUser(DeleteUserInput { user: values.text("user") }))
}

pub fn erase_deleted_organization() -> Form {
    let slug = Field::text("organization", "Short name").required().help("The one that it had when it was deleted.");
    Form { destructive: true, ..Form::new("Erase a deleted organization", "Erase", "Organization erased.") }
        .intro(
            "All people leave its audit log, and its history is deleted. It cannot be undone. Their accounts stay, and \
             backups and the receivers of webhooks keep what they have.",
        )
        .fields([slug])
        .change(|values| {
            ChangeInput::EraseOrganization(DeleteOrganizationInput { organization: values.text("organization") })
        })
}
