//! The migrations, embedded. They are a crate so that they travel with the server's package.

#[doc(hidden)]
pub mod slow_statements;

use diesel_migrations::{EmbeddedMigrations, embed_migrations};

/// For SQLite.
pub const SQLITE: EmbeddedMigrations = embed_migrations!("sqlite");
/// For PostgreSQL.
pub const POSTGRES: EmbeddedMigrations = embed_migrations!("postgres");
