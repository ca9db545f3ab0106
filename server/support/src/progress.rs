use std::sync::Arc;

/// Where long work says how far it is. The default tells nobody.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Listener>>);

type Listener = dyn Fn(String) + Send + Sync;

impl Progress {
    pub fn new(listener: impl Fn(String) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    pub fn report(&self, doing: impl ToString) {
        self.0.iter().for_each(|listener| listener(doing.to_string()));
    }
}
