//! An organization's reviews, and their items.

use crate::{
    Id,
    listing::Listing,
    rows::{Review, ReviewItem},
    sql::Bind,
};

impl Listing<Review> {
    pub fn among(self, ids: Vec<Id>) -> Self {
        self.with("reviews", Bind::list(ids)).filter_by_dialect(|dialect| dialect.is_one_of("item.id", ":reviews"))
    }

    pub fn open(self, is_open: bool) -> Self {
        self.filter(if is_open { "item.finished_at IS NULL" } else { "item.finished_at IS NOT NULL" })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReviewItemFilter {
    Undecided,
    Keep,
    Revoke,
    Changed,
    DirectoryMayUndo,
    KeptOtherwise,
    Leavers,
}

pub fn items_of_review(filter: Option<ReviewItemFilter>) -> Listing<ReviewItem> {
    Listing::by("item.review_id").filter(match filter {
        None => "TRUE",
        Some(ReviewItemFilter::Undecided) => "item.keep IS NULL",
        Some(ReviewItemFilter::Keep) => "item.keep",
        Some(ReviewItemFilter::Revoke) => "NOT item.keep",
        Some(ReviewItemFilter::Changed) => "item.difference <> 'Unchanged'",
        Some(ReviewItemFilter::DirectoryMayUndo) => "NOT item.keep AND item.managed_by_directory",
        Some(ReviewItemFilter::Leavers) => "NOT item.keep AND COALESCE(item.team, item.role, item.permission) IS NULL",
        Some(ReviewItemFilter::KeptOtherwise) => "item.kept_access IS NOT NULL",
    })
}
