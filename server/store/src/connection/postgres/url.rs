//! What libpq is given to connect to.

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};

/// Timeouts, so that a server that has vanished is noticed. Those in the URL come later, and so win.
const DEFAULTS: [&str; 5] = [
    "connect_timeout=10",
    "keepalives_idle=10",
    "keepalives_interval=5",
    "tcp_user_timeout=20000",
    "fallback_application_name=grantbook",
];

/// The URL with our parameters. It asks for a primary, whatever the given one says.
pub fn url(given: &str) -> String {
    completed(given, |asked| match asked {
        Some("read-write") => "target_session_attrs=read-write",
        _ => "target_session_attrs=primary",
    })
}

/// The URL with which to connect to a standby. It gives none for a URL with several hosts.
pub fn standby_url(given: &str) -> Option<String> {
    (urls_by_host(given).len() == 1).then(|| completed(given, |_| "target_session_attrs=any"))
}

/// `target` takes the kind of server that the URL asks for, and gives the parameter that overrides it.
fn completed(given: &str, target: fn(Option<&str>) -> &'static str) -> String {
    let (start, rest) = split_before_hosts(given);
    let (place, parameters) = rest.split_once('?').unwrap_or((rest, ""));
    let mut all = DEFAULTS.to_vec();
    all.extend(parameters.split('&').filter(|parameter| !parameter.is_empty()));
    let asked = all.iter().rev().find_map(|parameter| parameter.strip_prefix("target_session_attrs="));
    all.push(target(asked));
    let roots = system_roots(&all);
    all.extend(roots.as_deref());
    format!("{start}{place}?{}", all.join("&"))
}

/// What `sslrootcert=system` stands for. The bundled OpenSSL does not know where this system keeps its roots. With a
/// weaker `sslmode` it stands for nothing, and libpq refuses it.
fn system_roots(parameters: &[&str]) -> Option<String> {
    let setting = |prefix: &str, variable: &str| {
        let given = parameters.iter().rev().find_map(|parameter| parameter.strip_prefix(prefix));
        given.map(str::to_owned).or_else(|| std::env::var(variable).ok())
    };
    let is_weak = setting("sslmode=", "PGSSLMODE").is_some_and(|mode| mode != "verify-full");
    if setting("sslrootcert=", "PGSSLROOTCERT")? != "system" || is_weak {
        return None;
    }
    let file = openssl_probe::probe().cert_file?;
    let file = percent_encode(file.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    Some(format!("sslmode=verify-full&sslrootcert={file}"))
}

/// One for each host. Given them all, libpq would always take the first primary, even a former one.
pub fn urls_by_host(given: &str) -> Vec<String> {
    let whole = url(given);
    let (start, rest) = split_before_hosts(&whole);
    let (hosts, end) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let count = hosts.split(',').count();
    let url = |(index, host)| format!("{start}{host}{}", for_host(end, index, count));
    hosts.split(',').enumerate().map(url).collect()
}

/// The end of a URL, in which each list with one value for each of `count` hosts has only that of one.
fn for_host(end: &str, index: usize, count: usize) -> String {
    let (path, parameters) = end.split_once('?').unwrap_or((end, ""));
    let narrowed = parameters.split('&').map(|parameter| match parameter.split_once('=') {
        Some((name @ ("port" | "hostaddr"), list)) if list.split(',').count() == count => {
            format!("{name}={}", list.split(',').nth(index).unwrap_or_default())
        }
        _ => parameter.to_owned(),
    });
    format!("{path}?{}", Vec::from_iter(narrowed).join("&"))
}

/// As for libpq, the user and the password end at an `@` that comes before any `/`.
fn split_before_hosts(url: &str) -> (&str, &str) {
    let after_scheme = url.find("://").map_or(0, |at| at + 3);
    match url[after_scheme..].find(['@', '/']) {
        Some(at) if url[after_scheme + at..].starts_with('@') => url.split_at(after_scheme + at + 1),
        _ => url.split_at(after_scheme),
    }
}
