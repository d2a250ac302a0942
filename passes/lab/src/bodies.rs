//! The functions of a module, each with what a rule needs to know of its surroundings.

use terrace_analysis::alias::CallEffects;
use terrace_ir::{Ir, Op, Result, Rewriter, Symbols, Traits};
use terrace_rules::{Application, Engine};

/// An isolated operation, or the module itself.
pub(crate) struct Body<'a> {
    pub ir: &'a Ir,
    /// The isolated operations that lead to it from the root.
    pub path: Vec<Op>,
    /// The nearest module around it.
    module: Option<&'a Ir>,
}

impl<'a> Body<'a> {
    /// All those on which a rule's pass would run, in the order of the text.
    pub fn all(module: &'a Ir) -> Vec<Self> {
        let (mut all, mut pending) = (Vec::new(), vec![Self { ir: module, path: Vec::new(), module: None }]);
        while let Some(body) = pending.pop() {
            let (ir, first) = (body.ir, pending.len());
            let is_module = ir.has(ir.root(), Traits::SYMBOL_TABLE);
            if is_module {
                CallEffects::survey(ir);
            }
            pending.extend(ir.descendants(ir.root()).filter_map(|op| {
                let module = if is_module { Some(ir) } else { body.module };
                Some(Self { ir: ir.nested(op)?, path: [&body.path[..], &[op]].concat(), module })
            }));
            pending[first..].reverse();
            all.push(body);
        }
        all
    }

    pub fn symbols(&self) -> Option<Symbols<'a>> {
        self.module.map(Symbols::new)
    }

    /// `@name`, or the name of its operation.
    pub fn name(&self) -> String {
        let root = self.ir.root();
        self.ir.symbol_name(root).map_or_else(|| self.ir.name(root).to_owned(), |name| format!("@{name}"))
    }
}

/// A copy of the function, with the application carried out.
pub(crate) fn applied(ir: &Ir, symbols: Option<&Symbols<'_>>, application: &Application) -> Result<Ir> {
    let mut copy = ir.clone();
    Engine::new(symbols).apply(&mut Rewriter::new(&mut copy), application)?;
    Ok(copy)
}

/// A copy of the module, with another body at `path`.
pub(crate) fn with_body(module: &Ir, path: &[Op], body: Ir) -> Ir {
    let Some((&op, rest)) = path.split_first() else { return body };
    let inner = with_body(module.nested(op).expect("the path is of isolated operations"), rest, body);
    let mut copy = module.clone();
    Rewriter::new(&mut copy).replace_nested(op, inner);
    copy
}
