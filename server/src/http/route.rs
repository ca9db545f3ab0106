//! What a path of the API is called in the log, the metrics and traces. It has nothing of the path's own, which can name a
//! tenant or a person.

#[derive(Clone, Copy)]
pub struct RouteLabels {
    /// The first segment.
    pub kind: &'static str,
    pub template: &'static str,
    /// A GraphQL request has its operation in its body.
    pub operation: Option<&'static str>,
}

const AUTHZEN: [&str; 5] = ["evaluation", "evaluations", "search/subject", "search/resource", "search/action"];
const SCIM: [&str; 5] = ["Users", "Groups", "Schemas", "ResourceTypes", "ServiceProviderConfig"];

impl RouteLabels {
    /// It gives nothing for probes, GraphiQL and unknown paths.
    pub fn of(path: &str) -> Option<Self> {
        let (kind, template, operation) = match path.split('/').nth(1)? {
            "graphql" => ("graphql", "/graphql", None),
            "import" => ("import", "/import", Some("import")),
            "export" => ("export", "/export", Some("export")),
            "scim" => ("scim", "/scim/v2/{*path}", SCIM.into_iter().find(|&it| path.split('/').nth(3) == Some(it))),
            "authzen" => {
                let endpoint = AUTHZEN.into_iter().find(|&it| path.splitn(6, '/').nth(5) == Some(it));
                ("authzen", "/authzen/{organization}/access/v1/{*endpoint}", endpoint)
            }
            _ => return None,
        };
        Some(Self { kind, template, operation })
    }
}
