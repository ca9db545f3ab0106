//! OpenID AuthZEN's requests, translated into checks and lists.

pub mod evaluation;
pub mod search;

mod entities;
mod paging;

use serde_json::{Value, json};

/// The metadata of one organization's decision point.
pub fn metadata(decision_point: &str) -> Value {
    json!({
        "policy_decision_point": decision_point,
        "access_evaluation_endpoint": format!("{decision_point}/access/v1/evaluation"),
        "access_evaluations_endpoint": format!("{decision_point}/access/v1/evaluations"),
        "search_subject_endpoint": format!("{decision_point}/access/v1/search/subject"),
        "search_resource_endpoint": format!("{decision_point}/access/v1/search/resource"),
        "search_action_endpoint": format!("{decision_point}/access/v1/search/action"),
    })
}
