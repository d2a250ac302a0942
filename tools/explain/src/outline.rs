//! The listing of a module, and where each of its operations is in it.

use std::ops::Range;

use terrace_ir::internal::{Part, print_outline};
use terrace_ir::{AnyFunction, Block, Definition, Ir, Location, Op, SideTable, Value};

use crate::listing::{Language, Line, Listing, Origin, Use, hash};

/// The module, or an isolated operation in it.
pub(crate) struct Body<'a> {
    pub ir: &'a Ir,
    /// The body around it, and what it is there.
    pub parent: Option<(usize, Op)>,
    pub lines: Range<u32>,
    /// Its stretch of the printed text.
    pub text_hash: u64,
    /// Whether it names any symbol but its own.
    pub uses_symbols: bool,
    scope: u64,
    op_lines: SideTable<Op, Option<u32>>,
    label_lines: SideTable<Block, Option<u32>>,
}

/// An operation whose text has begun and not yet ended.
struct Open {
    part: Part,
    end: usize,
    /// The body that it is in, and the one that its regions are in.
    bodies: (usize, usize),
    lines_so_far: u32,
}

impl<'a> Body<'a> {
    fn new(ir: &'a Ir, parent: Option<(usize, Op)>, scope: u64, first: u32, text: &str) -> Self {
        let (mut op_lines, label_lines): (SideTable<_, _>, _) = Default::default();
        op_lines[ir.root()] = Some(first);
        let uses_symbols = text.split_once('\n').is_some_and(|(_, inside)| inside.contains('@'));
        Self {
            ir,
            parent,
            lines: first..first,
            text_hash: hash(text),
            uses_symbols,
            scope,
            op_lines,
            label_lines,
        }
    }

    /// Its name, if it is a function and more than a declaration.
    pub fn function_name(&self) -> Option<&'static str> {
        let root = self.ir.root();
        AnyFunction::of(self.ir, root).and(self.ir.children(root).next()).and(self.ir.symbol_name(root))
    }

    /// Where the operation starts, unless it is a terminator that is left out.
    pub fn line_of(&self, op: Op) -> Option<u32> {
        self.op_lines[op]
    }

    pub fn label_of(&self, block: Block) -> Option<u32> {
        self.label_lines[block]
    }

    /// Where the operation starts, or else the nearest around it that is printed.
    pub fn line_near(&self, op: Op) -> u32 {
        let mut outwards = std::iter::successors(Some(op), |&op| self.ir.parent_op(op));
        outwards.find_map(|op| self.line_of(op)).unwrap_or(self.lines.start)
    }

    /// The line that names the block's arguments.
    pub fn head_of(&self, block: Block) -> u32 {
        self.label_of(block)
            .unwrap_or_else(|| self.line_near(self.ir.block_op(block).unwrap_or(self.ir.root())))
    }

    fn use_of(&self, value: Value) -> Use {
        let (line, position) = match self.ir.definition(value) {
            Definition::Result(op, index) => (self.line_near(op), 2 * index),
            Definition::Argument(block, index) => (self.head_of(block), 2 * index + 1),
        };
        Use { line, position, value: Some(value) }
    }

    fn add_uses(&self, op: Op, uses: &mut Vec<Use>) {
        let successor = |&block: &Block| Use { line: self.head_of(block), position: 0, value: None };
        uses.extend(self.ir.operands(op).iter().map(|&value| self.use_of(value)));
        uses.extend(self.ir.successors(op).iter().map(successor));
    }
}

/// The first body is the module's own.
pub(crate) fn outline(module: &Ir) -> (Listing, Vec<Body<'_>>) {
    let (text, parts) = print_outline(module);
    let mut listing = Listing::new(Language::Mlir, "operations");
    let mut bodies = vec![Body::new(module, None, 0, 0, "")];
    let mut open =
        vec![Open { part: Part::Op(module.root()), end: usize::MAX, bodies: (0, 0), lines_so_far: 0 }];
    let (mut parts, mut offset, mut starts) = (parts.into_iter().peekable(), 0, Vec::new());
    for (line, number) in text.split_inclusive('\n').zip(0..) {
        open.truncate(open.iter().rposition(|open| open.end > offset).map_or(1, |last| last + 1));
        if let Some((part, bytes)) = parts.next_if(|(_, bytes)| bytes.start <= offset) {
            let outer = open[open.len() - 1].bodies.1;
            let inner = begin(&mut bodies, outer, part, number, &text[bytes.clone()]);
            open.push(Open { part, end: bytes.end, bodies: (outer, inner), lines_so_far: 0 });
        }
        let Open { part, bodies: (outer, inner), lines_so_far, .. } =
            open.last_mut().expect("the root stays open");
        let Body { ir, scope, .. } = bodies[*outer];
        let mut known = Line { scope, part: Some((*part, *lines_so_far)), ..Line::default() };
        if let (Part::Op(op), 0) = (*part, *lines_so_far) {
            known.name = hash(ir.name(op));
            known.origin = Some(ir.location(op)).filter(|&at| at != Location::UNKNOWN).map(Origin::Location);
            starts.push((number, *outer, op));
        }
        listing.push(line.trim_end_matches('\n'), known);
        (*lines_so_far, bodies[*inner].lines.end, offset) =
            (*lines_so_far + 1, number + 1, offset + line.len());
    }
    // A value may be used above the line that defines it.
    for (number, body, op) in starts {
        let first = listing.uses.len();
        bodies[body].add_uses(op, &mut listing.uses);
        listing.lines[number as usize].uses = first..listing.uses.len();
    }
    listing.size = bodies.iter().map(|body| body.ir.descendants(body.ir.root()).count()).sum();
    let defined = |body: &Body<'_>| Some((body.function_name()?.to_owned(), body.lines.clone()));
    listing.functions = bodies.iter().filter_map(defined).collect();
    (listing, bodies)
}

/// Notes that a part of the body `outer` starts at a line, and gives the body that its own parts are in.
fn begin(bodies: &mut Vec<Body<'_>>, outer: usize, part: Part, line: u32, text: &str) -> usize {
    let Body { ir, scope, .. } = bodies[outer];
    match part {
        Part::Label(block) => bodies[outer].label_lines[block] = Some(line),
        Part::Op(op) => {
            bodies[outer].op_lines[op] = Some(line);
            if let Some(nested) = ir.nested(op) {
                let scope = hash((scope, ir.symbol_name(op).ok_or(op)));
                bodies.push(Body::new(nested, Some((outer, op)), scope, line, text));
                return bodies.len() - 1;
            }
        }
    }
    outer
}
