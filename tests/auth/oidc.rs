//! Tokens of an OpenID Connect issuer that the test runs.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    process::Command,
    sync::{Arc, Mutex},
};

use base64::{Engine as _, engine::general_purpose::URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp, jwk::Jwk};
use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(a_token_of_the_issuer_signs_its_subject_in, a_new_subject_gets_an_account_by_accepting_an_invitation);

const APPLICATION: &str = "00001111-aaaa-2222-bbbb-3333cccc4444";

struct Signer(Header, EncodingKey);

impl Signer {
    fn new(id: &str, algorithm: Algorithm) -> Self {
        let made = |script: &str| Command::new("sh").args(["-c", script]).output().unwrap().stdout;
        let on_curve = |curve: &str| {
            let script =
                format!("openssl ecparam -genkey -name {curve} -noout | openssl pkcs8 -topk8 -nocrypt -outform DER");
            EncodingKey::from_ec_der(&made(&script))
        };
        let key = match algorithm {
            Algorithm::ES256 => on_curve("prime256v1"),
            Algorithm::ES384 => on_curve("secp384r1"),
            _ => EncodingKey::from_rsa_der(&made("openssl genrsa 2048 | openssl rsa -traditional -outform DER")),
        };
        Self(Header { kid: Some(id.into()), ..Header::new(algorithm) }, key)
    }

    fn public(&self) -> Value {
        let mut key = json!(Jwk::from_encoding_key(&self.1, self.0.alg).unwrap());
        key["kid"] = json!(self.0.kid);
        key
    }

    fn sign(&self, claims: &Value) -> String {
        jsonwebtoken::encode(&self.0, claims, &self.1).unwrap()
    }
}

struct Issuer {
    url: String,
    /// Without them it fails.
    keys: Arc<Mutex<Option<Value>>>,
    /// Those that it publishes, as Entra does, only when it is asked for [`APPLICATION`].
    application_keys: Arc<Mutex<Vec<Value>>>,
}

impl Issuer {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let issuer = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            keys: Arc::default(),
            application_keys: Arc::default(),
        };
        let (url, keys, application_keys) = (issuer.url.clone(), issuer.keys.clone(), issuer.application_keys.clone());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().map(Result::unwrap) {
                let lines = BufReader::new(&stream).lines().map(Result::unwrap);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let (status, body) = match keys.lock().unwrap().clone() {
                    None => (503, Value::Null),
                    // As AWS WAF does.
                    _ if !head.iter().any(|line| line.to_lowercase().starts_with("user-agent: ")) => (403, Value::Null),
                    Some(keys) if head[0].starts_with("GET /keys ") => (200, json!({ "keys": keys })),
                    Some(_) if head[0].starts_with("GET /keys?") => {
                        (200, json!({ "keys": *application_keys.lock().unwrap() }))
                    }
                    Some(_) if head[0].contains(&format!("?appid={APPLICATION} ")) => {
                        (200, json!({ "issuer": url, "jwks_uri": format!("{url}/keys?appid={APPLICATION}") }))
                    }
                    Some(_) => (200, json!({ "issuer": url, "jwks_uri": format!("{url}/keys") })),
                };
                write!(stream, "HTTP/1.0 {status} -\r\n\r\n{body}").unwrap();
            }
        });
        issuer
    }

    fn publish(&self, signers: &[&Signer]) {
        *self.keys.lock().unwrap() = Some(signers.iter().map(|signer| signer.public()).collect());
    }

    fn trusted_by(&self, engine: Engine) -> Server {
        self.trusted_with(engine, &[])
    }

    fn trusted_with(&self, engine: Engine, more: &[&str]) -> Server {
        let flags = ["--oidc-issuer", &self.url, "--oidc-audience", "grantbook"];
        Server::start(acme_in(Database::new(engine)), |command| {
            command.args(flags).args(more).env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY).env("no_proxy", "*")
        })
    }

    fn claims(&self, subject: &str) -> Value {
        json!({ "iss": self.url, "aud": ["other", "grantbook"], "sub": subject, "exp": get_current_timestamp() + 600 })
    }
}

fn ask(server: &Server, token: &str) -> Reply {
    server.with_secret(token).send("{ canAccess(permission: 'crm.read', organization: 'globex') }")
}

fn a_token_of_the_issuer_signs_its_subject_in(engine: Engine) {
    let (issuer, signers) = (Issuer::start(), [Signer::new("r", Algorithm::RS256), Signer::new("e", Algorithm::ES256)]);
    issuer.publish(&signers.each_ref());
    let server = issuer.trusted_by(engine);
    let [ada, ben] = [signers[0].sign(&issuer.claims("ada")), signers[1].sign(&issuer.claims("ben"))];
    assert_eq!([ask(&server, &ada).value(), ask(&server, &ben).value()], [true, false]);
    let about_ada = "{ canAccess(user: 'ada', permission: 'crm.read', organization: 'acme') }";
    server.with_secret(&ben).send(about_ada).refused("FORBIDDEN");
    let mut socket = Socket::watching(&server.with_secret(&ada), "accessChanged { organizations }");
    socket.event().data();
    server.change("setUserActive(user: 'ada', active: false)");
    ask(&server, &ada).refused("UNAUTHENTICATED");
    socket.ends_with("UNAUTHENTICATED");
}

#[test]
fn a_token_that_is_not_exactly_right_is_refused_with_the_reason() {
    let (issuer, signer) = (Issuer::start(), Signer::new("e", Algorithm::ES256));
    issuer.publish(&[&signer]);
    let (server, good, now) = (issuer.trusted_by(Engine::Sqlite), issuer.claims("ada"), get_current_timestamp());
    let with = |name: &str, value: Value| {
        let mut claims = good.clone();
        claims[name] = value;
        claims.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        signer.sign(&claims)
    };
    let part = |value: &Value| URL_SAFE_NO_PAD.encode(value.to_string());
    let public_as_secret = EncodingKey::from_secret(signer.public().to_string().as_bytes()).unwrap();
    for (token, reason) in [
        (with("aud", json!("other")), "another audience"),
        (with("aud", Value::Null), "needs the claims"),
        (with("aud", json!([])), "audience"),
        (with("iss", json!(format!("{}/", issuer.url))), "another issuer"),
        (with("iss", Value::Null), "needs the claims"),
        (with("exp", json!(now - 120)), "expired"),
        (with("exp", Value::Null), "needs the claims"),
        (with("nbf", json!(now + 600)), "not valid yet"),
        (with("sub", json!("nobody")), "No active user"),
        (with("sub", json!("grantbook.person.1")), "reserved"),
        (Signer::new("e", Algorithm::ES256).sign(&good), "wrong signature"),
        (Signer::new("unknown", Algorithm::ES256).sign(&good), "does not publish"),
        (signer.sign(&good).replace(&part(&good), &part(&issuer.claims("olga"))), "wrong signature"),
        (Signer(Header { alg: Algorithm::HS256, ..signer.0.clone() }, public_as_secret).sign(&good), "RS256 or ES256"),
        (format!("{}.{}.", part(&json!({ "alg": "none" })), part(&good)), "malformed"),
    ] {
        let reply = ask(&server, &token).refused("UNAUTHENTICATED");
        assert!(reply.message().contains(reason), "{reason}: {}", reply.message());
    }
    assert_eq!(ask(&server, &signer.sign(&good)).value(), true);
}

#[test]
fn keys_rotate_and_an_absent_issuer_is_waited_for() {
    let (issuer, [old, new]) = (Issuer::start(), ["old", "new"].map(|id| Signer::new(id, Algorithm::ES256)));
    let (server, claims) = (issuer.trusted_by(Engine::Sqlite), issuer.claims("ada"));
    ask(&server, &old.sign(&claims)).refused("UNAVAILABLE");
    for signer in [&old, &new] {
        issuer.publish(&[signer]);
        eventually(|| ask(&server, &signer.sign(&claims)).code() == "OK");
    }
    ask(&server, &old.sign(&claims)).refused("UNAUTHENTICATED");
    issuer.keys.lock().unwrap().take();
    assert_eq!(ask(&server, &new.sign(&claims)).value(), true);
}

#[test]
fn an_issuer_needs_an_audience_and_https() {
    let database = Database::new(Engine::Sqlite);
    let serve = |flags: &[&str]| database.run(&[&["serve", "--listen", "127.0.0.1:0"], flags].concat());
    serve(&["--oidc-issuer", "https://localhost"]).fails(&["--oidc-audience"]);
    serve(&["--oidc-issuer", "https://localhost", "--oidc-audience", " "]).fails(&["--oidc-audience"]);
    serve(&["--oidc-issuer", "http://issuer.invalid", "--oidc-audience", "grantbook"]).fails(&["https://"]);
}

#[test]
fn an_issuer_that_goes_by_another_name_stops_the_start() {
    let issuer = Issuer::start();
    issuer.publish(&[]);
    let given = format!("{}/", issuer.url);
    let flags = ["serve", "--listen", "127.0.0.1:0", "--oidc-issuer", &given, "--oidc-audience", "grantbook"];
    let mut command = grantbook();
    command.args(flags).args(["--database", "nowhere"]).env("no_proxy", "*");
    run(&mut command).fails(&[&format!("{given:?}"), &format!("calls itself {:?}", issuer.url)]);
}

#[test]
fn the_audience_and_the_subject_can_be_in_other_claims() {
    let (issuer, signer) = (Issuer::start(), Signer::new("e", Algorithm::ES384));
    issuer.publish(&[&signer]);
    let expect = |flags: &[&str], cases: &[(Value, &str)]| {
        let server = issuer.trusted_with(Engine::Sqlite, flags);
        for (given, refusal) in cases {
            let mut claims = json!({"iss": issuer.url, "exp": get_current_timestamp() + 600});
            claims.as_object_mut().unwrap().extend(given.as_object().unwrap().clone());
            let reply = ask(&server, &signer.sign(&claims));
            match *refusal {
                "" => assert_eq!(reply.value(), true),
                _ => assert!(
                    reply.code() == "UNAUTHENTICATED" && reply.message().contains(refusal),
                    "{given}: {reply:?}"
                ),
            }
        }
    };
    expect(
        &["--oidc-audience-claim=client_id", "--oidc-audience=second", "--oidc-client-id=app"],
        &[
            (json!({"sub": "ada", "client_id": "grantbook"}), ""),
            (json!({"sub": "ada", "client_id": "second"}), ""),
            (json!({"sub": "ada", "aud": "app"}), ""),
            (json!({"sub": "ada", "client_id": "other", "aud": "grantbook"}), "another audience"),
            (json!({"sub": "ada", "aud": "grantbook"}), "iss, client_id, sub and exp"),
        ],
    );
    expect(
        &["--oidc-subject-claim=oid", "--oidc-issuer-alias=accounts.example"],
        &[
            (json!({"aud": "grantbook", "sub": "ben", "oid": "ada"}), ""),
            (json!({"aud": "grantbook", "oid": "ada", "iss": "accounts.example"}), ""),
            (json!({"aud": "grantbook", "oid": "ada", "iss": "https://accounts.example"}), "another issuer"),
            (json!({"aud": "grantbook", "sub": "ada"}), "iss, aud, oid and exp"),
            (json!({"aud": "grantbook", "oid": ["ada"]}), "iss, aud, oid and exp"),
        ],
    );
    expect(
        &["--oidc-subject-claim=email"],
        &[
            (json!({"aud": "grantbook", "email": "ada", "email_verified": true}), ""),
            (json!({"aud": "grantbook", "email": "ada", "email_verified": false}), "not verified"),
            (json!({"aud": "grantbook", "email": "ada"}), "not verified"),
        ],
    );
}

#[test]
fn a_token_that_expires_closes_its_socket_and_ends_no_subscription() {
    let (issuer, signer) = (Issuer::start(), Signer::new("e", Algorithm::ES256));
    issuer.publish(&[&signer]);
    let (server, mut claims) = (issuer.trusted_by(Engine::Sqlite), issuer.claims("ada"));
    // Five seconds of the leeway are left.
    claims["exp"] = json!(get_current_timestamp() - 25);
    let mut socket = Socket::watching(&server.with_secret(&signer.sign(&claims)), "accessChanged { organizations }");
    socket.event().data();
    assert_eq!(socket.hear(), Err(4403));
}

fn a_new_subject_gets_an_account_by_accepting_an_invitation(engine: Engine) {
    let (issuer, signer) = (Issuer::start(), Signer::new("e", Algorithm::ES256));
    issuer.publish(&[&signer]);
    let server = issuer.trusted_by(engine);
    let gil = server.user("gil");
    let secret = gil.invite("organization: 'globex', username: 'new'");
    gil.change("assignRole(organization: 'globex', role: 'editor', username: 'new')");
    let [new, inactive] = ["idp|7", "dee"].map(|subject| signer.sign(&issuer.claims(subject)));
    server.change("setUserActive(user: 'dee', active: false)");
    server.with_secret(&inactive).accept(&secret, "").refused("UNAUTHENTICATED");
    server.with_secret(&new).accept("gbi_guess", "").refused("NOT_FOUND");
    server.with_secret(&new).mutate(&format!("acceptInvitation(secret: '{secret}')"), true, "changed").data();
    ask(&server, &new).refused("UNAUTHENTICATED");
    server.with_secret(&new).accept(&secret, "").data();
    assert_eq!(ask(&server, &new).value(), true);
    assert_eq!(gil.get("auditLog(first: 1) { nodes { actor { name } } }")["nodes"][0]["actor"]["name"], "idp|7");
}

#[test]
fn a_token_that_is_no_sign_in_of_ours_is_refused() {
    let (issuer, signer) = (Issuer::start(), Signer::new("e", Algorithm::ES256));
    issuer.publish(&[&signer]);
    let server = issuer.trusted_with(Engine::Sqlite, &["--oidc-client-id=desk"]);
    for (more, code) in [
        (json!({"aud": ["other", "desk"], "azp": "desk"}), "OK"),
        (json!({"aud": ["other", "desk"], "azp": "other"}), "UNAUTHENTICATED"),
        (json!({"events": {"http://schemas.openid.net/event/backchannel-logout": {}}}), "UNAUTHENTICATED"),
        (json!({"cnf": {"jkt": "a-thumbprint"}}), "UNAUTHENTICATED"),
        (json!({"sts": "active"}), "OK"),
        (json!({"sts": "pending"}), "UNAUTHENTICATED"),
    ] {
        let mut claims = issuer.claims("ada");
        claims.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        assert_eq!(ask(&server, &signer.sign(&claims)).code(), code, "{more}");
    }
}

#[test]
fn the_variables_take_several_audiences_and_both_of_cognitos_issuers() {
    let (issuer, signer) = (Issuer::start(), Signer::new("e", Algorithm::ES256));
    issuer.publish(&[&signer]);
    let updated = "https://issuer-cognito-idp.us-east-1.amazonaws.com/us-east-1_EXAMPLE";
    let aliases = format!("accounts.example, {updated}");
    let variables = [
        ("GRANTBOOK_OIDC_ISSUER", issuer.url.as_str()),
        ("GRANTBOOK_OIDC_ISSUER_ALIAS", &aliases),
        ("GRANTBOOK_OIDC_AUDIENCE", "app, api://app"),
        ("no_proxy", "*"),
    ];
    let code = |server: &Server, name: &str, value: &str| {
        let mut claims = issuer.claims("ada");
        claims["aud"] = json!("app");
        claims[name] = json!(value);
        ask(server, &signer.sign(&claims)).code().to_owned()
    };
    let server = Server::start(acme_in(Database::new(Engine::Sqlite)), |command| command.envs(variables));
    assert_eq!(["app", "api://app", "other"].map(|it| code(&server, "aud", it)), ["OK", "OK", "UNAUTHENTICATED"]);
    let another_pool = updated.replace("EXAMPLE", "OTHER");
    assert_eq!([updated, &another_pool].map(|it| code(&server, "iss", it)), ["OK", "UNAUTHENTICATED"]);

    let flagged = issuer.trusted_with(Engine::Sqlite, &["--oidc-audience", "cn=app,o=acme"]);
    assert_eq!(["cn=app,o=acme", "cn=app"].map(|it| code(&flagged, "aud", it)), ["OK", "UNAUTHENTICATED"]);
}

#[test]
fn an_entra_application_can_have_a_signing_key_of_its_own() {
    let (issuer, [common, own]) = (Issuer::start(), ["common", "own"].map(|id| Signer::new(id, Algorithm::ES256)));
    issuer.publish(&[&common]);
    issuer.application_keys.lock().unwrap().push(own.public());
    let codes = |application: &str| {
        let (server, mut claims) =
            (issuer.trusted_with(Engine::Sqlite, &["--oidc-audience", application]), issuer.claims("ada"));
        claims["aud"] = json!(application);
        [&common, &own].map(|signer| ask(&server, &signer.sign(&claims)).code().to_owned())
    };
    assert_eq!(codes(APPLICATION), ["OK", "OK"]);
    assert_eq!(codes(&format!("api://{APPLICATION}")), ["OK", "OK"]);
    assert_eq!(codes(&APPLICATION.replace('4', "5")), ["OK", "UNAUTHENTICATED"]);
}
