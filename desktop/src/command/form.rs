//! A change as the user meets it: what it is called, what it asks for, and what is then sent.

use grantbook_shared::{Patch, Result, v2::ChangeInput};

use crate::{
    api::Client,
    choice::{Choice, Source},
    command::Command,
};

pub enum Control {
    Text {
        secret: bool,
    },
    Pick(Source),
    /// The text says what picking nothing means.
    PickOrNone(Source, &'static str),
    PickMany(Source),
    Toggle,
    Segments(&'static [&'static str]),
}

pub struct Field {
    /// The input field that it fills, by which the server blames it.
    pub name: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    pub control: Control,
    pub required: bool,
    /// It shows only while another field has this index.
    pub when: Option<(&'static str, usize)>,
    /// The field of whose text it is the slug, while it is empty.
    pub slug_of: Option<&'static str>,
    pub text: String,
    pub picks: Vec<Choice>,
    /// Of a toggle (1 is on) or of segments.
    pub index: usize,
    /// Its content and index when the form opened.
    initial: (String, usize),
}

impl Field {
    pub fn new(name: &'static str, label: &'static str, control: Control) -> Self {
        let required = matches!(control, Control::Pick(_) | Control::PickMany(_) | Control::Text { secret: true });
        Self {
            name,
            label,
            help: "",
            control,
            required,
            when: None,
            slug_of: None,
            text: String::new(),
            picks: Vec::new(),
            index: 0,
            initial: Default::default(),
        }
    }

    pub fn text(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, Control::Text { secret: false })
    }

    pub fn pick(name: &'static str, label: &'static str, source: Source) -> Self {
        Self::new(name, label, Control::Pick(source))
    }

    pub fn toggle(name: &'static str, label: &'static str, on: bool) -> Self {
        Self { index: on.into(), ..Self::new(name, label, Control::Toggle) }
    }

    pub fn segments(name: &'static str, label: &'static str, labels: &'static [&'static str], index: usize) -> Self {
        Self { index, ..Self::new(name, label, Control::Segments(labels)) }
    }

    pub fn profile(chosen: Option<Choice>) -> Self {
        let field = Self::new("profile", "Profile", Control::PickOrNone(Source::Profiles, "None: it always counts"));
        field.help("With a profile, it counts only while a person acts as that profile.").chosen(chosen)
    }

    pub fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub fn when(self, other: &'static str, index: usize) -> Self {
        Self { when: Some((other, index)), ..self }
    }

    pub fn slug_of(self, other: &'static str) -> Self {
        Self { slug_of: Some(other), ..self }
    }

    pub fn value<'a>(self, text: impl Into<Option<&'a String>>) -> Self {
        Self { text: text.into().cloned().unwrap_or_default(), ..self }
    }

    pub fn chosen(self, picks: impl IntoIterator<Item = Choice>) -> Self {
        Self { picks: picks.into_iter().collect(), ..self }
    }

    /// What was typed or picked. A password keeps its spaces.
    fn content(&self) -> String {
        match (&self.control, self.picks.first()) {
            (_, Some(choice)) => choice.value.clone(),
            (Control::Text { secret: true }, _) => self.text.clone(),
            _ => self.text.trim().to_owned(),
        }
    }
}

/// "Acme Corp." gives "acme-corp".
fn slug(name: &str) -> String {
    let words = name.split(|character: char| character.is_whitespace() || character.is_ascii_punctuation());
    Vec::from_iter(words.filter(|word| !word.is_empty()).map(str::to_lowercase)).join("-")
}

/// The fields of a form, read by name.
#[derive(Default)]
pub struct Values(pub Vec<Field>);

impl Values {
    pub fn shows(&self, field: &Field) -> bool {
        field.when.is_none_or(|(other, index)| self.index(other) == index)
    }

    pub fn find(&self, name: &str) -> Option<&Field> {
        self.0.iter().find(|field| field.name == name && self.shows(field))
    }

    pub fn text(&self, name: &str) -> String {
        let Some(field) = self.find(name) else { return String::new() };
        match (field.content(), field.slug_of) {
            (content, Some(other)) if content.is_empty() => slug(&self.text(other)),
            (content, _) => content,
        }
    }

    /// Whether closing the form would lose something that was typed or picked.
    pub fn has_input(&self) -> bool {
        self.0.iter().any(|field| field.content() != field.initial.0)
    }

    pub fn optional(&self, name: &str) -> Option<String> {
        Some(self.text(name)).filter(|text| !text.is_empty())
    }

    /// The field, if the user has changed it. To send the others too would undo what another admin changed meanwhile.
    fn changed(&self, name: &str) -> Option<&Field> {
        self.find(name).filter(|field| (field.content(), field.index) != field.initial)
    }

    pub fn edited(&self, name: &str) -> Option<String> {
        self.changed(name).map(Field::content)
    }

    pub fn toggled(&self, name: &str) -> Option<bool> {
        self.changed(name).map(|field| field.index == 1)
    }

    /// A field that was emptied clears.
    pub fn patch(&self, name: &str) -> Patch {
        match self.changed(name) {
            Some(_) => Patch::or_clear(self.optional(name)),
            None => Patch::Keep,
        }
    }

    pub fn picks(&self, name: &str) -> Vec<String> {
        self.find(name).iter().flat_map(|field| &field.picks).map(|choice| choice.value.clone()).collect()
    }

    pub fn index(&self, name: &str) -> usize {
        self.0.iter().find(|field| field.name == name).map_or(0, |field| field.index)
    }

    pub fn on(&self, name: &str) -> bool {
        self.index(name) == 1
    }
}

/// A request that may return a secret to show.
pub type Call = Box<dyn FnOnce(&Client) -> Result<Option<String>> + Send>;

pub enum Effect {
    /// Changes, which are previewed before they are made.
    Changes(FromValues<Vec<ChangeInput>>),
    Call(FromValues<Call>),
}

type FromValues<T> = Box<dyn Fn(&Values) -> T>;
type Sequel = FromValues<Command>;

pub struct Form {
    pub title: String,
    pub intro: String,
    /// What the user should know before they go on with these values.
    pub warning: FromValues<Option<String>>,
    /// What its button says.
    pub verb: &'static str,
    /// What is said once the server has confirmed it.
    pub done: &'static str,
    /// It asks first even if nobody loses access.
    pub destructive: bool,
    /// The same for a change that is no danger, but is hard to foresee.
    pub shows_preview: FromValues<bool>,
    /// It makes a new scope, where what people gain is no news.
    pub makes_scope: bool,
    pub values: Values,
    pub effect: Effect,
    /// A request that follows its changes, if the values call for one.
    pub call_after: FromValues<Option<Call>>,
    /// What to do with the secret that it shows.
    pub advice: &'static str,
    /// A text to send to someone, in which `{secret}` stands for that secret.
    pub message: Option<String>,
    /// What follows success.
    pub sequels: Vec<Sequel>,
}

impl Form {
    pub fn new(title: impl Into<String>, verb: &'static str, done: &'static str) -> Self {
        let values = Values::default();
        let effect = Effect::Changes(Box::new(|_| Vec::new()));
        Self {
            title: title.into(),
            intro: String::new(),
            warning: Box::new(|_| None),
            verb,
            done,
            destructive: false,
            shows_preview: Box::new(|_| false),
            makes_scope: false,
            values,
            effect,
            call_after: Box::new(|_| None),
            advice: "",
            message: None,
            sequels: Vec::new(),
        }
    }

    /// A form with nothing to fill in, which asks before it makes `changes`.
    pub fn removal(
        title: String,
        verb: &'static str,
        done: &'static str,
        changes: impl IntoIterator<Item = ChangeInput>,
    ) -> Self {
        let changes: Vec<_> = changes.into_iter().collect();
        Self { destructive: true, ..Self::new(title, verb, done) }.changes(move |_| changes.clone())
    }

    pub fn previewed(self) -> Self {
        self.previewed_if(|_| true)
    }

    pub fn previewed_if(self, condition: impl Fn(&Values) -> bool + 'static) -> Self {
        Self { shows_preview: Box::new(condition), ..self }
    }

    pub fn intro(self, intro: impl Into<String>) -> Self {
        Self { intro: intro.into(), ..self }
    }

    pub fn warn(self, warning: impl Fn(&Values) -> Option<String> + 'static) -> Self {
        Self { warning: Box::new(warning), ..self }
    }

    pub fn fields(mut self, fields: impl IntoIterator<Item = Field>) -> Self {
        for field in fields {
            self.values.0.push(Field { initial: (field.content(), field.index), ..field });
        }
        self
    }

    pub fn change(self, change: impl Fn(&Values) -> ChangeInput + 'static) -> Self {
        self.changes(move |values| vec![change(values)])
    }

    pub fn changes(self, changes: impl Fn(&Values) -> Vec<ChangeInput> + 'static) -> Self {
        Self { effect: Effect::Changes(Box::new(changes)), ..self }
    }

    /// Sends what `read` makes of the values, with `send`.
    pub fn call<M: Send + 'static>(
        self,
        read: impl Fn(&Values) -> M + 'static,
        send: fn(&Client, M) -> Result<Option<String>>,
    ) -> Self {
        let call = move |values: &Values| -> Call {
            let mutation = read(values);
            Box::new(move |client| send(client, mutation))
        };
        Self { effect: Effect::Call(Box::new(call)), ..self }
    }

    pub fn call_after(self, call: impl Fn(&Values) -> Option<Call> + 'static) -> Self {
        Self { call_after: Box::new(call), ..self }
    }

    pub fn advice(self, advice: &'static str) -> Self {
        Self { advice, ..self }
    }

    pub fn message(self, message: String) -> Self {
        Self { message: Some(message), ..self }
    }

    pub fn then(mut self, sequel: impl Fn(&Values) -> Command + 'static) -> Self {
        self.sequels.push(Box::new(sequel));
        self
    }
}
