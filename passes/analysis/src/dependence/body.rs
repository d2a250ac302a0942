//! What is worked out, as it is needed, about one version of a body.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use terrace_dialects::fact;
use terrace_ir::{AnyRegionFlow, Dominators, Ir, Op};

use super::numbers::{Numbers, Reader};
use super::site::Site;
use super::values::Incoming;
use crate::alias::Aliases;
use crate::cycles::{continues_in_regions, is_irreducible};
use crate::flow_order::has_body;
use crate::loops::{LoopId, Loops};

pub(super) struct Body {
    pub version: u64,
    pub aliases: Rc<Aliases>,
    pub numbers: RefCell<Numbers>,
    loops: OnceCell<Arc<Loops>>,
    incoming: OnceCell<Incoming>,
    disjoint_facts: OnceCell<Vec<Op>>,
    sites: RefCell<FxHashMap<Op, Option<Rc<Site>>>>,
    is_tangled: RefCell<FxHashMap<Op, bool>>,
}

impl Body {
    pub fn new(ir: &Ir, aliases: Aliases) -> Self {
        let (numbers, loops, incoming, disjoint_facts, sites, is_tangled) = Default::default();
        Self {
            version: ir.version(),
            aliases: Rc::new(aliases),
            numbers,
            loops,
            incoming,
            disjoint_facts,
            sites,
            is_tangled,
        }
    }

    pub fn loops(&self, ir: &Ir) -> &Loops {
        self.loops.get_or_init(|| ir.analysis())
    }

    /// The loop that the operation is.
    pub fn loop_of(&self, ir: &Ir, op: Op) -> Option<LoopId> {
        let loops = self.loops(ir);
        let headed = ir.regions(op).iter().filter_map(|&region| loops.headed_by(ir.entry_block(region)?));
        headed.into_iter().find(|&id| loops[id].op(ir) == Some(op))
    }

    pub fn incoming(&self, ir: &Ir) -> &Incoming {
        self.incoming.get_or_init(|| Incoming::new(ir))
    }

    pub fn disjoint_facts(&self, ir: &Ir) -> &[Op] {
        self.disjoint_facts
            .get_or_init(|| ir.descendants(ir.root()).filter(|&op| ir.is::<fact::Disjoint>(op)).collect())
    }

    pub fn read<T>(&self, ir: &Ir, read: impl FnOnce(&mut Reader<'_>) -> T) -> T {
        read(&mut Reader::new(ir, self.loops(ir), &mut self.numbers.borrow_mut()))
    }

    /// What the operation does, if it has any effect of its own.
    pub fn site(&self, ir: &Ir, op: Op) -> Option<Rc<Site>> {
        self.sites.borrow_mut().entry(op).or_insert_with(|| Site::of(ir, self, op).map(Rc::new)).clone()
    }

    /// Whether control can go round in the regions of the operation otherwise than by a loop, so that
    /// nothing is known of how often or in what order their operations run.
    pub fn is_tangled(&self, ir: &Ir, op: Op) -> bool {
        *self.is_tangled.borrow_mut().entry(op).or_insert_with(|| {
            let may_repeat = || AnyRegionFlow::of(ir, op).is_none_or(|flow| continues_in_regions(ir, flow));
            let mut with_branches =
                ir.regions(op).iter().filter(|&&region| ir.blocks(region).nth(1).is_some());
            op != ir.root() && has_body(ir, op) && self.loop_of(ir, op).is_none() && may_repeat()
                || with_branches.any(|&region| is_irreducible(ir, region, &ir.analysis::<Dominators>()))
        })
    }
}
