//! What the screen shows, fetched when a view first asks for it.
//!
//! A value is filed under all the variables that it was asked with, the organization among them, so a late reply
//! can only land where it was asked for. What no view asked for in a frame is forgotten.

use std::{
    any::{Any, TypeId},
    cell::{Cell, RefCell},
    collections::HashMap,
    rc::Rc,
};

use egui::Context;
use grantbook_shared::{
    Error, Result,
    client::{Page, Paged},
    limits::DEFAULT_PAGE,
    v2::queries::{PageVariables, Query},
};

use super::{Client, Task};

pub enum Remote<T> {
    Loading,
    Failed(Error),
    Ready(Rc<T>),
}

impl<T> Remote<T> {
    pub fn ready(self) -> Option<Rc<T>> {
        if let Self::Ready(value) = self { Some(value) } else { None }
    }
}

/// The part of a list that has arrived.
pub struct List<T> {
    pub items: Vec<Rc<T>>,
    pub total: usize,
    /// How many items the view would like to have.
    pub wanted: Cell<usize>,
    /// The words that it was searched for.
    pub search: String,
    next: Option<String>,
}

impl<T> List<T> {
    /// A list that a view has made from one that is all there.
    pub fn whole(items: Vec<Rc<T>>) -> Self {
        Self { total: items.len(), items, wanted: Cell::new(0), search: String::new(), next: None }
    }

    /// A list that a view has made from the results of `search`.
    pub fn found(items: Vec<Rc<T>>, search: &str) -> Self {
        Self { search: search.to_owned(), ..Self::whole(items) }
    }
}

/// A value, and the request for a newer one. While that runs, the last good value stays and no other request starts. Typing,
/// or a run of changes, would otherwise use up the organization's quota.
struct Slot<T, Reply> {
    value: Option<Result<Rc<T>>>,
    task: Option<Task<Reply>>,
    /// The generation and the search of the last request.
    asked: Option<(u64, String)>,
}

impl<T, Reply> Default for Slot<T, Reply> {
    fn default() -> Self {
        Self { value: None, task: None, asked: None }
    }
}

impl<T, Reply> Slot<T, Reply> {
    fn remote(&self) -> Remote<T> {
        match self.value.clone() {
            Some(Ok(value)) => Remote::Ready(value),
            Some(Err(error)) if self.task.is_none() => Remote::Failed(error),
            _ => Remote::Loading,
        }
    }
}

/// Slots by what they hold, who asks and with which variables, as they are sent.
type Slots = HashMap<(TypeId, &'static str, String), Rc<dyn Any>>;

pub struct Data {
    pub client: Client,
    ctx: Context,
    generation: Cell<u64>,
    /// Those that were asked for in this frame.
    slots: RefCell<Slots>,
    /// Those of the frame before that nobody has asked for again yet.
    earlier_slots: RefCell<Slots>,
    waiting: Cell<bool>,
}

impl Data {
    pub fn new(ctx: &Context, client: Client) -> Self {
        Self {
            client,
            ctx: ctx.clone(),
            generation: Cell::new(0),
            slots: RefCell::default(),
            earlier_slots: RefCell::default(),
            waiting: Cell::new(true),
        }
    }

    pub fn begin_frame(&self) {
        self.earlier_slots.replace(self.slots.take());
        self.waiting.set(false);
    }

    /// Whether anything on the screen is still being fetched.
    pub fn is_waiting(&self) -> bool {
        self.waiting.get()
    }

    /// Says that a view waits for a task of its own.
    pub fn wait_if(&self, waiting: bool) {
        self.waiting.set(self.waiting.get() || waiting);
    }

    /// Has everything fetched anew.
    pub fn refresh(&self) {
        self.generation.set(self.generation.get() + 1);
        self.waiting.set(true);
        self.ctx.request_repaint();
    }

    pub fn spawn<T: Send + 'static>(&self, work: impl FnOnce(&Client) -> Result<T> + Send + 'static) -> Task<T> {
        let client = self.client.clone();
        Task::spawn(&self.ctx, move || work(&client))
    }

    fn slot<Kind: 'static, S: Default + 'static>(
        &self,
        asker: &'static str,
        variables: &impl PageVariables,
    ) -> Rc<RefCell<S>> {
        let mut now = self.slots.borrow_mut();
        let mut before = self.earlier_slots.borrow_mut();
        let key = (TypeId::of::<(Kind, S)>(), asker, serde_json::json!(variables).to_string());
        let slot = now
            .entry(key)
            .or_insert_with_key(|key| before.remove(key).unwrap_or_else(|| Rc::new(RefCell::new(S::default()))));
        slot.clone().downcast().unwrap_or_default()
    }

    pub fn get<Q: Query>(&self, variables: Q::Variables) -> Remote<Q::Answer> {
        self.compute::<Q, _, _>(variables, |client, variables| client.query::<Q>(variables)?.ok_or_else(Client::gone))
    }

    /// What `load` makes of any number of requests. `Kind` tells it apart from other loads.
    pub fn compute<Kind: 'static, V: PageVariables, T: Send + 'static>(
        &self,
        variables: V,
        load: fn(&Client, V) -> Result<T>,
    ) -> Remote<T> {
        let slot = self.slot::<Kind, Slot<T, T>>("", &variables);
        let slot = &mut *slot.borrow_mut();
        if let Some(outcome) = Task::finish(&mut slot.task) {
            self.settle(&mut slot.value, outcome.map(Rc::new));
        }
        let asking = Some((self.generation.get(), String::new()));
        if slot.asked != asking && slot.task.is_none() {
            (slot.asked, slot.task) = (asking, Some(self.spawn(move |client| load(client, variables))));
        }
        self.wait_if(slot.task.is_some());
        slot.remote()
    }

    pub fn list<Q: Query<Answer: Paged>>(
        &self,
        variables: Q::Variables,
        search: &str,
    ) -> Remote<List<<Q::Answer as Paged>::Item>> {
        self.list_of::<Q, _>("", variables, search)
    }

    /// A list whose items are turned into `T`. Two that differ only in their search need different `asker`s.
    pub fn list_of<Q, T>(&self, asker: &'static str, mut variables: Q::Variables, search: &str) -> Remote<List<T>>
    where
        Q: Query<Answer: Paged>,
        T: From<<Q::Answer as Paged>::Item> + 'static,
    {
        let slot = self.slot::<Q, Slot<List<T>, (bool, Page<<Q::Answer as Paged>::Item>)>>(asker, &variables);
        let slot = &mut *slot.borrow_mut();
        let shown = |slot: &Slot<List<T>, _>| slot.value.clone().and_then(Result::ok);
        if let Some(outcome) = Task::finish(&mut slot.task) {
            let earlier = shown(slot);
            let search = slot.asked.clone().unwrap_or_default().1;
            if let (Err(_), Some(list)) = (&outcome, &earlier) {
                list.wanted.set(0);
            }
            let list = outcome.map(|(continues, page)| {
                let mut items = earlier.filter(|_| continues).map_or(Vec::new(), |list| list.items.clone());
                items.extend(page.items.into_iter().map(|item| Rc::new(T::from(item))));
                let total = if page.next.is_some() { page.total.max(items.len() + 1) } else { items.len() };
                Rc::new(List { items, total, wanted: Cell::new(0), search, next: page.next })
            });
            self.settle(&mut slot.value, list);
        }
        let asking = Some((self.generation.get(), search.trim().to_owned()));
        let list = shown(slot);
        *variables.search() = Some(search.trim().to_owned()).filter(|search| !search.is_empty());
        let mut wanted = None;
        if slot.asked != asking && slot.task.is_none() {
            // The same list again gets as far as the view has come, so that the view keeps its place.
            let same = list.filter(|list| list.search == search.trim());
            (slot.asked, wanted) = (asking, Some(same.map_or(0, |list| list.wanted.get())));
        } else if let Some(list) =
            list.filter(|list| slot.task.is_none() && list.next.is_some() && list.wanted.get() > list.items.len())
            && self.client.trouble().is_none()
        {
            (*variables.after(), wanted) = (list.next.clone(), Some(list.wanted.get() - list.items.len()));
        }
        if let Some(wanted) = wanted.map(|wanted| wanted.max(DEFAULT_PAGE)) {
            slot.task = Some(
                self.spawn(move |client| Ok((variables.after().is_some(), client.pages::<Q>(variables, wanted)?))),
            );
        }
        self.wait_if(slot.task.is_some());
        slot.remote()
    }

    /// A server that is away leaves the last good value in place, under the banner. A refusal replaces it.
    fn settle<T>(&self, value: &mut Option<Result<T>>, outcome: Result<T>) {
        let away =
            outcome.as_ref().is_err_and(|error| Some(error.code) == self.client.trouble().map(|trouble| trouble.code));
        if !(away && matches!(value, Some(Ok(_)))) {
            *value = Some(outcome);
        }
    }
}
