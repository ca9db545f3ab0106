//! The opaque `id` of an object in the API.

use std::fmt;

use base64::{Engine as _, engine::general_purpose::URL_SAFE_NO_PAD};

use crate::{
    OrgId, RowKey,
    rows::{Kind, Row},
};

/// A row's kind and key. An id is only a name: it grants nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId {
    pub kind: Kind,
    pub key: RowKey,
    /// Tells apart rows that had the same key at different times, as a person who left and came back does.
    pub generation: i64,
}

impl NodeId {
    pub fn new(kind: Kind, key: RowKey) -> Self {
        Self { kind, key, generation: 0 }
    }

    pub fn of<R: Row>(row: &R) -> Self {
        Self { generation: row.generation(), ..Self::new(R::KIND, row.public_key()) }
    }

    /// The key in an id of this kind.
    pub fn key_of(kind: Kind, id: &str) -> Option<RowKey> {
        Self::parse(id).filter(|id| id.kind == kind && id.generation == 0).map(|id| id.key)
    }

    pub fn parse(id: &str) -> Option<Self> {
        let text = String::from_utf8(URL_SAFE_NO_PAD.decode(id).ok()?).ok()?;
        let [kind, organization, row, generation] = text.split(':').collect::<Vec<_>>().try_into().ok()?;
        let key = RowKey::new(OrgId(organization.parse().ok()?), row.parse().ok()?);
        Some(Self { kind: Kind::from_name(kind)?, key, generation: generation.parse().ok()? })
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}:{}:{}:{}", self.kind.name(), self.key.organization, self.key.id, self.generation);
        formatter.write_str(&URL_SAFE_NO_PAD.encode(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzz_an_id_is_refused_or_survives_printing() {
        let sample =
            URL_SAFE_NO_PAD.decode(NodeId::new(Kind::AuditEntry, RowKey::new(OrgId(3), 4)).to_string()).unwrap();
        let accepted = grantbook_support::fuzz::run(&[&sample], &[":", "-", "0", "9223372036854775807"], 1, |bytes| {
            let id = NodeId::parse(&URL_SAFE_NO_PAD.encode(bytes));
            id.inspect(|id| assert_eq!(NodeId::parse(&id.to_string()), Some(*id))).is_some()
        });
        assert!(accepted > 0.02);
    }
}
