//! GraphiQL. Its files come from a CDN or from a local folder, and either way must have these hashes.

use std::{path::Path, sync::Arc};

use axum::{
    extract::{self, State},
    http::{
        StatusCode,
        header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE},
    },
    response::{Html, IntoResponse},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use grantbook_shared::{Code, Result};
use sha2::{Digest, Sha384};

use super::App;

/// The npm package, its version, the file in it, and the file's SHA-384.
const ASSETS: [[&str; 4]; 4] = [
    ["graphiql", "3.9.0", "graphiql.min.css", "QMux00XgRtwRLSYIY3kw2rj1ovk5AuuliAchk+HSQbqdbGFnz9GYuqIlOqxhwCE2"],
    [
        "react",
        "18.3.1",
        "umd/react.production.min.js",
        "DGyLxAyjq0f9SPpVevD6IgztCFlnMF6oW/XQGmfe+IsZ8TqEiDrcHkMLKI6fiB/Z",
    ],
    [
        "react-dom",
        "18.3.1",
        "umd/react-dom.production.min.js",
        "gTGxhz21lVGYNMcdJOyq01Edg0jhn/c22nsx0kyqP0TxaV5WVdsSH1fSDUf5YJj1",
    ],
    ["graphiql", "3.9.0", "graphiql.min.js", "8NGfVj4CVlqHajlZj+bPJT4thxPMHMJYn7DWK2CvtopLd02E7qsPHazniBYvVjOO"],
];

fn base_name(file: &str) -> &str {
    file.rsplit('/').next().unwrap_or(file)
}

pub fn check_folder(folder: &Path) -> Result<()> {
    for [package, version, file, hash] in ASSETS {
        let path = folder.join(package).join(file);
        if !std::fs::read(&path).is_ok_and(|bytes| STANDARD.encode(Sha384::digest(bytes)) == hash) {
            let wanted = "npm install graphiql@3.9.0 react@18.3.1 react-dom@18.3.1";
            let message = format!(
                "{} is missing, or not from {package} {version}. Give --graphiql-folder the node_modules that `{wanted}` makes.",
                path.display()
            );
            return Err(Code::Invalid.because(message));
        }
    }
    Ok(())
}

pub async fn page(State(app): State<Arc<App>>) -> impl IntoResponse {
    let mut tags = String::new();
    let mut scripts = String::new();
    let mut styles = String::new();
    for [package, version, file, hash] in ASSETS {
        let (url, remote) = match app.settings.graphiql_folder {
            Some(_) => (format!("graphiql/{}", base_name(file)), false),
            None => (format!("https://unpkg.com/{package}@{version}/{file}"), true),
        };
        let pinned = format!("integrity=\"sha384-{hash}\" crossorigin=\"anonymous\"");
        let is_style = file.ends_with(".css");
        tags += &if is_style {
            format!("<link rel=\"stylesheet\" href=\"{url}\" {pinned} />")
        } else {
            format!("<script src=\"{url}\" {pinned}></script>")
        };
        if is_style { &mut styles } else { &mut scripts }.extend(remote.then(|| format!(" {url}")));
    }
    let policy = format!(
        "default-src 'none'; script-src 'self'{scripts}; style-src 'self' 'unsafe-inline'{styles}; connect-src 'self'; \
         img-src data:; font-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    );
    ([(CONTENT_SECURITY_POLICY, policy)], Html(include_str!("page.html").replace("<!-- assets -->", &tags)))
}

pub async fn file(
    State(app): State<Arc<App>>,
    extract::Path(name): extract::Path<String>,
) -> Result<impl IntoResponse, StatusCode> {
    let asset = ASSETS.into_iter().find(|[_, _, file, _]| base_name(file) == name);
    let bytes = match (asset, &app.settings.graphiql_folder) {
        _ if name == "page.js" => include_bytes!("page.js").to_vec(),
        (Some([package, _, file, _]), Some(folder)) => {
            tokio::fs::read(folder.join(package).join(file)).await.map_err(|_| StatusCode::NOT_FOUND)?
        }
        _ => return Err(StatusCode::NOT_FOUND),
    };
    Ok(([(CONTENT_TYPE, if name.ends_with(".css") { "text/css" } else { "text/javascript; charset=utf-8" })], bytes))
}
