//! What a driver tells of a compilation.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_ir::{Diagnostic, Ir, Op, Result, STACK_SIZE};

use crate::Watch;
use crate::functions::Functions;
use crate::listing::{Language, Listing};
use crate::outline::outline;
use crate::timeline::{Step, Timeline};

/// Collects the steps of one compilation. [`start`](Self::start) comes before any of them.
pub struct Recorder {
    functions: Vec<String>,
    /// Analyses recurse as deep as passes do.
    threads: Option<ThreadPool>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    timeline: Option<Timeline>,
    /// What was said while the file was read.
    first_remarks: Vec<Diagnostic>,
    /// The module as last recorded.
    module: Option<Ir>,
    /// The version of the real module that it stands for.
    version: u64,
    symbols_seen: FxHashSet<&'static str>,
}

/// What a step beyond Terrace's IR made.
pub struct Product {
    /// The step's name in the timeline.
    pub name: String,
    /// A sentence on what the step does.
    pub summary: &'static str,
    /// How long it took.
    pub time: Duration,
    /// What the lines are written in.
    pub language: Language,
    /// Each line, with the number of the operation that it came from.
    pub lines: Vec<(String, Option<u32>)>,
}

impl Recorder {
    /// If any `functions` are named, those alone get graphs and dependences, however large they are.
    pub fn new(functions: Vec<String>) -> Self {
        let threads = ThreadPoolBuilder::new().stack_size(STACK_SIZE).build().ok();
        Self { functions, threads, state: Mutex::default() }
    }

    /// Keeps remarks that were made while the file was read.
    pub fn remark_on_source(&self, remarks: &[Diagnostic]) {
        self.state().first_remarks.extend_from_slice(remarks);
    }

    /// Records a file, and the module that was read from it in so much time.
    pub fn start(&self, file: &str, text: &str, language: Language, module: &Ir, time: Duration) {
        let (source, functions) = (Listing::plain(language, text), Functions::new(self.functions.clone()));
        self.state().timeline =
            Some(self.on_threads(|| Timeline::new(file, source, functions, module.context())));
        let (name, summary) = match language {
            Language::Mlir => ("parse", "Reads the text and verifies it."),
            _ => ("import", "Reads the front end's LLVM IR as Terrace's low level."),
        };
        let remarks = std::mem::take(&mut self.state().first_remarks);
        self.add(
            &Step {
                name: name.to_owned(),
                summary: summary.to_owned(),
                time: Some(time),
                remarks,
                ..Step::default()
            },
            Some(module),
        );
    }

    /// The instrument for one run of a pipeline on `module`, which must not be moved meanwhile.
    pub fn watch(&self, module: &Ir) -> Watch<'_> {
        self.catch_up(module);
        Watch::new(self, module)
    }

    /// Records what `compile` makes of the module. It is given the numbers that its products' lines refer to.
    pub fn add_products(
        &self,
        module: &Ir,
        compile: impl FnOnce(&dyn Fn(&Ir, Op) -> Option<u32>) -> Result<Vec<Product>>,
    ) -> Result {
        self.catch_up(module);
        let (_, bodies) = outline(module);
        let bodies: FxHashMap<*const Ir, _> =
            bodies.iter().map(|body| (std::ptr::from_ref(body.ir), body)).collect();
        for Product { name, summary, time, language, lines } in
            compile(&|ir, op| Some(bodies.get(&std::ptr::from_ref(ir))?.line_near(op)))?
        {
            let step = Step { name, summary: summary.to_owned(), time: Some(time), ..Step::default() };
            self.edit(|timeline| timeline.add(&step, Listing::native(language, &lines), Vec::new()));
        }
        Ok(())
    }

    /// Records a last step whose text cannot be traced to the module's operations.
    pub fn add_text(&self, name: &str, summary: &str, language: Language, text: &str) {
        let step = Step { name: name.to_owned(), summary: summary.to_owned(), ..Step::default() };
        self.edit(|timeline| timeline.add(&step, Listing::plain(language, text), Vec::new()));
    }

    /// The first of the functions that were asked for that the module never had.
    pub fn missing_function(&self) -> Option<&str> {
        let state = self.state();
        self.functions.iter().map(String::as_str).find(|name| !state.symbols_seen.contains(name))
    }

    /// The HTML file. `flags` are shown in its heading.
    pub fn page(self, flags: &str) -> String {
        let timeline = self.state().timeline.take();
        timeline.expect("the recording has started").into_page(flags).to_string()
    }

    /// Records a step, and the module if the step changed it.
    pub(crate) fn add(&self, step: &Step, changed: Option<&Ir>) {
        let Some(module) = changed else { return self.edit(|timeline| timeline.add_idle(step)) };
        let copy = module.clone();
        self.edit(|timeline| timeline.add_module(step, &copy));
        let mut state = self.state();
        if !self.functions.is_empty() {
            state.symbols_seen.extend(copy.children(copy.root()).filter_map(|op| copy.symbol_name(op)));
        }
        (state.module, state.version) = (Some(copy), module.version());
    }

    pub(crate) fn last_module(&self) -> Ir {
        self.state().module.clone().expect("the recording has started")
    }

    /// Says that what has been recorded is `module` as it is now.
    pub(crate) fn accept(&self, module: &Ir) {
        self.state().version = module.version();
    }

    fn catch_up(&self, module: &Ir) {
        if self.state().version != module.version() {
            let summary = "Adds what the driver supplies between passes, such as the runner's utilities.";
            self.add(
                &Step { name: "link".to_owned(), summary: summary.to_owned(), ..Step::default() },
                Some(module),
            );
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn edit(&self, edit: impl FnOnce(&mut Timeline) + Send) {
        let mut state = self.state();
        let timeline = state.timeline.as_mut().expect("the recording has started");
        self.on_threads(|| edit(timeline));
    }

    fn on_threads<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.threads {
            Some(threads) => threads.install(work),
            None => work(),
        }
    }
}
