//! What primitives see of a function, and edit it through.

use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use terrace_analysis::alias::Aliases;
use terrace_analysis::dependence::Dependences;
use terrace_ir::{Ir, Rewriter, Symbols};

/// What has been worked out about one `Ir`.
pub(crate) struct Knowledge<'a> {
    pub symbols: Option<&'a Symbols<'a>>,
    dependences: OnceCell<Dependences>,
    /// With the version of the IR that it is true of.
    cache: RefCell<(u64, Vec<Rc<dyn Any>>)>,
}

impl<'a> Knowledge<'a> {
    pub fn new(symbols: Option<&'a Symbols<'a>>) -> Self {
        Self { symbols, dependences: OnceCell::new(), cache: RefCell::default() }
    }
}

/// A function, and its analyses.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) ir: &'a Ir,
    pub(crate) knowledge: &'a Knowledge<'a>,
}

impl Deref for View<'_> {
    type Target = Ir;

    fn deref(&self) -> &Ir {
        self.ir
    }
}

impl<'a> View<'a> {
    /// The symbols of the module around the function.
    pub fn symbols(&self) -> Option<&'a Symbols<'a>> {
        self.knowledge.symbols
    }

    /// The dependence analysis.
    pub fn dependences(&self) -> &'a Dependences {
        self.knowledge.dependences.get_or_init(|| Dependences::new(self.ir, self.symbols()))
    }

    /// The alias analysis.
    pub fn aliases(&self) -> Rc<Aliases> {
        self.cached(|| Aliases::new(self.ir, self.symbols()))
    }

    /// The one `T` of this function, such as the solution of a data-flow problem. It is kept until an edit.
    pub fn cached<T: Any>(&self, compute: impl FnOnce() -> T) -> Rc<T> {
        let (cache, version) = (&self.knowledge.cache, self.ir.version());
        if cache.borrow().0 != version {
            cache.replace((version, Vec::new()));
        }
        let found = cache.borrow().1.iter().find_map(|entry| Rc::clone(entry).downcast().ok());
        found.unwrap_or_else(|| {
            let computed = Rc::new(compute());
            cache.borrow_mut().1.push(computed.clone());
            computed
        })
    }
}

/// The rewriter of a function, and its analyses.
pub struct Editor<'a, 'ir> {
    pub(crate) rewriter: &'a mut Rewriter<'ir>,
    pub(crate) knowledge: &'a Knowledge<'a>,
}

impl<'ir> Deref for Editor<'_, 'ir> {
    type Target = Rewriter<'ir>;

    fn deref(&self) -> &Rewriter<'ir> {
        self.rewriter
    }
}

impl DerefMut for Editor<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.rewriter
    }
}

impl Editor<'_, '_> {
    /// The function as it is now.
    pub fn view(&self) -> View<'_> {
        View { ir: self.rewriter, knowledge: self.knowledge }
    }
}
