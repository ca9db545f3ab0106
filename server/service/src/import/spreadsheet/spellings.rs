//! What the headers of a spreadsheet of people usually mean.

use std::{collections::HashMap, sync::LazyLock};

use grantbook_shared::files::Meaning::{self, *};

use super::vocabulary;

/// The usual spellings, without spaces and punctuation. Where two columns have a meaning that takes only one, the
/// spellings after the bar give way to those before it. A word that can also mean a job title is no role.
const SPELLINGS: [(Meaning, &str); 11] = [
    (User, "user userkey key userid externalid"),
    (
        Email,
        "email emailaddress mail memberemail useremail primaryemail primaryemailaddress workemail | \
         userprincipalname upn emailadresse mailadresse courriel adresseemail adressemail adressecourriel \
         adresseélectronique correo correoelectrónico correoe direccióndecorreo direccióndecorreoelectrónico \
         correioeletrônico correioelectrónico endereçodeemail postaelettronica indirizzoemail emailadres mailadres \
         adresemail emailováadresa emailcím eposta epostaadresi sähköposti sähköpostiosoite epost epostadress \
         epostadresse adresădeemail почта элпочта электроннаяпочта адресэлектроннойпочты пошта електроннапошта \
         ηλεκτρονικόταχυδρομείο διεύθυνσηemail メール メールアドレス eメール 邮箱 电子邮件 电子邮箱 郵箱 電子郵件 이메일 \
         이메일주소 البريدالإلكتروني דואל אימייל",
    ),
    (
        Username,
        "username | login loginname samaccountname benutzername anmeldename nomdutilisateur nombredeusuario \
         nomedeusuário nomedeutilizador nomeutente gebruikersnaam nazwaużytkownika uživatelskéjméno felhasználónév \
         kullanıcıadı käyttäjätunnus användarnamn brugernavn brukernavn numedeutilizator логин имяпользователя логін \
         όνομαχρήστη ユーザー名 ユーザ名 用户名 사용자이름 اسمالمستخدم שםמשתמש",
    ),
    (
        Name,
        "name fullname displayname | employeename employee anzeigename nomcomplet nombrecompleto nomecompleto naam \
         imięinazwisko név adsoyad nimi namn navn фио піб ονοματεπώνυμο 氏名 姓名 성명 الاسم שםמלא",
    ),
    (
        FirstName,
        "firstname givenname | forename vorname prénom nombre nome voornaam imię jméno keresztnév etunimi förnamn \
         fornavn prenume имя імя όνομα",
    ),
    (
        LastName,
        "lastname surname familyname | nachname nom apellido apellidos cognome sobrenome achternaam nazwisko příjmení \
         vezetéknév soyad soyadı sukunimi efternamn efternavn etternavn фамилия прізвище επώνυμο",
    ),
    (
        Organization,
        "organization organisation org tenant organizationslug orgslug orgexternalid | organizationname \
         organisationname orgname organización organização organizzazione organisatie organizacja organizace \
         szervezet organizasyon organisaatio organisasjon organizație организация організація οργανισμός",
    ),
    (
        Teams,
        "team teams group groups groupemail groupname teamname teamslug teamslugs memberof gruppe gruppen groupe \
         groupes équipe équipes grupo grupos equipo equipos equipa equipas gruppo gruppi squadra groep groepen grupa \
         grupy zespół zespoły skupina skupiny tým týmy csoport csoportok csapat grup gruplar ekip takım ryhmä ryhmät \
         tiimi grupp grupper grupuri echipă группа группы команда команды група групи ομάδα ομάδες グループ チーム \
         组 用户组 群组 团队 群組 團隊 그룹 팀 المجموعة الفريق קבוצה צוות",
    ),
    (
        Roles,
        "role roles roleslug roleslugs rolename rolenames rolle rollen rol papel papéis ruolo ruoli rola szerep \
         szerepkör roller rooli roolit roll roluri роль роли ролі ρόλος ρόλοι ロール 役割 角色 역할 الدور الأدوار",
    ),
    (
        Project,
        "project projects projectslug scope | projectname repository repo projekt projekte projekty projet projets \
         proyecto proyectos projeto projetos projecto progetto progetti projecten proje projekti prosjekt proiect \
         проект проекты проєкт έργο プロジェクト 项目 專案 프로젝트 المشروع פרויקט",
    ),
    (
        Permissions,
        "permission permissions directpermission directpermissions grant grants berechtigung berechtigungen \
         autorisations permiso permisos permissão permissões permessi machtigingen uprawnienia oprávnění \
         jogosultságok izinler käyttöoikeudet behörigheter tilladelser tillatelser permisiuni разрешения дозволи \
         δικαιώματα 権限 权限 權限 권한 الصلاحيات הרשאות",
    ),
];

/// The meaning of each spelling, and whether it gives way.
static KNOWN: LazyLock<HashMap<String, (Meaning, bool)>> = LazyLock::new(|| {
    let mut known = HashMap::new();
    for (meaning, all) in SPELLINGS {
        for (rank, words) in all.split('|').enumerate() {
            known.extend(words.split_whitespace().map(|word| (plain(word), (meaning, rank > 0))));
        }
    }
    known
});

/// A header's letters and digits, without case and accents.
pub fn plain(text: &str) -> String {
    // A Turkish capital I loses what tells it from the dotted one.
    vocabulary::plain(text).replace('ı', "i").chars().filter(|character| character.is_alphanumeric()).collect()
}

/// A header's possible spellings, the most telling first: `User name [userPrincipalName] Required` gives the word in
/// brackets and then what is before them.
fn spellings(header: &str) -> impl Iterator<Item = String> {
    let mut parts = header
        .split(['[', ']', '(', ')'])
        .map(plain)
        .map(|word| word.strip_suffix("required").unwrap_or(&word).to_owned());
    let before = parts.next();
    let inside = parts.next();
    // Other words in brackets may change the meaning, as in "Roles (remove)".
    let remarks = ["", "s", "n", "es", "optional", "readonly", "commaseparated", "yesno"];
    let is_remark = inside.as_deref().is_none_or(|word| remarks.contains(&word));
    let is_field_name = header.contains('[')
        && !["team", "role", "group", "project", "permission"].iter().any(|word| plain(header).contains(word));
    [inside.filter(|_| is_field_name), before.filter(|_| is_remark)].into_iter().flatten()
}

/// A header's meaning, and whether it gives way.
pub fn usual(header: &str) -> Option<(Meaning, bool)> {
    spellings(header).find_map(|word| KNOWN.get(&word).copied())
}

pub fn usual_meaning(header: &str) -> Option<Meaning> {
    usual(header).map(|(meaning, _)| meaning)
}

pub fn is_password(header: &str) -> bool {
    const WORDS: &str = "password passwort passwd passphrase kennwort motdepasse contrasena wachtwoord salasana \
        losenord adgangskode passord пароль 密码";
    let header = plain(header);
    WORDS.split(' ').any(|word| header.contains(word)) || ["pwd", "senha", "hasło", "heslo"].contains(&&*header)
}
