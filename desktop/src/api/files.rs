//! Files on this machine, and the routes that take and give them. All of this blocks.

use std::{
    env, io,
    path::{Path, PathBuf},
    time::Duration,
};

use grantbook_shared::{
    Code, Result,
    error::Reply,
    files::{Content, ExportOptions, Format, ImportOptions, MANIFEST_HEADER, Manifest, Plan},
    wording,
};
use rfd::FileDialog;

use super::Client;

const PATIENCE: Duration = Duration::from_secs(30 * 60);

pub fn choose() -> Option<PathBuf> {
    FileDialog::new()
        .set_title("Import")
        .add_filter("Spreadsheets and policies", &["csv", "tsv", "txt", "xlsx", "ods", "yaml", "yml", "json"])
        .pick_file()
}

pub fn read(path: PathBuf) -> Result<(PathBuf, Vec<u8>)> {
    let unreadable = |failure: io::Error| Code::Invalid.because(format!("Cannot read {}: {failure}.", path.display()));
    wording::require_importable(&path, path.metadata().map_err(unreadable)?.len())?;
    let bytes = std::fs::read(&path).map_err(unreadable)?;
    Ok((path, bytes))
}

pub fn import(client: &Client, options: &ImportOptions, bytes: &[u8]) -> Result<Plan> {
    let url = format!("{}/import", client.address);
    client.send(
        |http| http.post(url).query(options).body(bytes.to_vec()).timeout(PATIENCE),
        |response| client.read(response, Reply::whole),
    )
}

/// A path as people type it, with `~` for their home folder.
pub fn typed(text: &str) -> PathBuf {
    let path = Path::new(text.trim());
    match (path.strip_prefix("~"), env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// Where an export goes unless the user says otherwise.
pub fn suggestion(options: &ExportOptions) -> PathBuf {
    let content = options.content.unwrap_or(Content::Policy);
    let subject = options.permission.clone().unwrap_or(content.to_string());
    let stem = format!("{}-{subject}", options.organization.as_deref().unwrap_or("grantbook"))
        .replace(['/', '\\', ':', '*'], "-");
    let home = env::home_dir().unwrap_or_default();
    let folder = Some(home.join("Downloads")).filter(|folder| folder.is_dir()).unwrap_or(home);
    folder.join(format!(
        "{stem}.{}",
        options.format.unwrap_or(if content == Content::Policy { Format::Yaml } else { Format::Csv })
    ))
}

/// Nothing, if the user cancels or the system has no such dialog.
pub fn choose_target(near: &Path) -> Option<PathBuf> {
    let name = near.file_name().unwrap_or_default().to_string_lossy();
    FileDialog::new().set_title("Export").set_directory(near.parent().unwrap_or(near)).set_file_name(name).save_file()
}

/// Where the manifest of the report at `path` goes.
pub fn manifest_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".manifest.json");
    name.into()
}

/// Saves an export, and the manifest of a report beside it.
pub fn export(client: &Client, mut options: ExportOptions, path: PathBuf) -> Result<(PathBuf, Option<Manifest>)> {
    let content = options.content.unwrap_or(Content::Policy);
    options.format = options
        .format
        .or(Format::of_file(&path).filter(|&format| format == Format::Json && content == Content::Policy));
    let url = format!("{}/export", client.address);
    let manifest = client.send(
        |http| http.get(url).query(&options).timeout(PATIENCE),
        |mut response| {
            if !response.status().is_success() {
                return client.read(response, Reply::whole);
            }
            let header = response.headers().get(MANIFEST_HEADER);
            let manifest = header.and_then(|json| serde_json::from_slice::<Manifest>(json.as_bytes()).ok());
            save(&path, &mut response).map(|()| manifest)
        },
    )?;
    if let Some(manifest) = &manifest {
        save(&manifest_path(&path), &mut format!("{:#}\n", serde_json::json!(manifest)).as_bytes())?;
    }
    Ok((path, manifest))
}

/// The file is replaced only once its content is whole.
fn save(path: &Path, content: &mut impl io::Read) -> Result<()> {
    let saved = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))
        .and_then(|mut file| io::copy(content, &mut file).and_then(|_| Ok(file.persist(path)?)));
    saved.map(drop).map_err(|failure| Code::Invalid.because(format!("Cannot save {}: {failure}.", path.display())))
}
