//! Columns that say whether a row's person is to have access.

use grantbook_shared::files::Meaning;

use super::vocabulary::{IN_GOOD_STANDING, NO, WITHOUT_ACCESS, YES, is_among, plain};

const ACTIVE_HEADERS: &str = "active isactive accountactive useractive enabled isenabled accountenabled \
    aktiv actif activo ativo attivo actief";
const STATUS_HEADERS: &str = "status userstatus accountstatus memberstatus membershipstatus employeestatus \
    employmentstatus statusreadonly statut";
const BLOCKED_HEADERS: &str = "blocked isblocked blockcredential blocksignin signinblocked suspended issuspended \
    disabled isdisabled accountdisabled deactivated inactive deprovisioned terminated archived locked lockedout \
    accountlocked deleted isdeleted banned isbanned gesperrt";

#[derive(Clone, Copy, PartialEq)]
pub enum StatusColumn {
    /// Yes is good, and so is a word such as "active".
    Active,
    /// Only such a word is good. Nobody can tell what a status of 1 means.
    Status,
    /// Only these words of a vendor's are good.
    OneOf(&'static str),
    /// Active Directory's flags, of which 2 means disabled.
    AccountControl,
    /// No is good, and so is nothing.
    Blocked,
    /// Some other status, such as of a licence. It may or may not be about access.
    Other,
}

impl StatusColumn {
    /// `given` is what the user mapped the column to.
    pub fn of(header: &str, given: Option<Meaning>) -> Option<Self> {
        let header = plain(header);
        match given {
            Some(Meaning::Active) => Some(Self::Active),
            Some(Meaning::Blocked) => Some(Self::Blocked),
            Some(_) => None,
            None if is_among(&header, ACTIVE_HEADERS) => Some(Self::Active),
            None if is_among(&header, STATUS_HEADERS) => Some(Self::Status),
            None if is_among(&header, BLOCKED_HEADERS) || header.starts_with("blocksignin") => Some(Self::Blocked),
            None if header.contains("status") => Some(Self::Other),
            None => None,
        }
    }

    /// Whether the row with this cell is imported.
    pub fn admits(self, cell: &str) -> bool {
        let word = plain(cell);
        // A sign would be lost with the punctuation, and -1 is true to some programs.
        let is_signed = cell.starts_with(['-', '!']) && !word.is_empty();
        match self {
            Self::Active => !is_signed && (is_among(&word, YES) || is_among(&word, IN_GOOD_STANDING)),
            Self::Status => !is_signed && is_among(&word, IN_GOOD_STANDING),
            Self::OneOf(words) => is_among(&word, words),
            Self::AccountControl => cell.parse::<u32>().is_ok_and(|flags| flags & 2 == 0),
            Self::Blocked => cell.is_empty() || is_among(&word, NO),
            Self::Other => !is_among(&word, WITHOUT_ACCESS),
        }
    }
}
