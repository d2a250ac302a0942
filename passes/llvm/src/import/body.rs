//! The body of a function: its blocks, its branches, and the choice of a conversion for each instruction.

use inkwell::llvm_sys::LLVMOpcode::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use terrace_dialects::{arith, cf, func, quad, ub};
use terrace_ir::{AttrKind, Block, Int, Location, LocationKind, Point, Rewriter, Value};

use super::attributes::copied_type;
use super::view::Item;
use super::{Said, Source, Unsaid, unsaid};

/// The values that one of LLVM's becomes.
pub(super) type Parts = SmallVec<[Value; 2]>;

/// The state of importing one function.
pub(super) struct Body<'a, 'r, 'i> {
    pub source: &'r Source<'a>,
    pub out: &'r mut Rewriter<'i>,
    /// Comes before everything, and holds the constants.
    pub prologue: Block,
    pub values: FxHashMap<Item, Parts>,
    pub indices: FxHashMap<i64, Value>,
    /// For each slot with lifetime marks, whether they are worth keeping.
    pub lifetimes: FxHashMap<Item, bool>,
    blocks: FxHashMap<Item, Block>,
    /// For each edge, what it gives the phis at its end.
    edges: FxHashMap<(Item, Item), Vec<Item>>,
}

/// Fills in the root of `out` from `function`. Unreachable blocks are left out.
pub(super) fn import(source: &Source<'_>, out: &mut Rewriter<'_>, function: Item) -> Said {
    if function.is_declaration() {
        return Ok(());
    } else if function.has_personality() {
        return unsaid("exceptions");
    } else if function.has_extras() {
        return unsaid("its garbage collector, or data before its code");
    }
    let (region, start) = (out.regions(out.root())[0], out.current_location());
    let prologue = out.append_block(region, &[]);
    out.at_end(prologue);
    let (values, indices, lifetimes, blocks, edges) = Default::default();
    let mut body = Body { source, out, prologue, values, indices, lifetimes, blocks, edges };
    body.receive(function)?;

    let all = function.blocks();
    let order = reverse_postorder(all[0]);
    let is_reached: FxHashSet<Item> = order.iter().copied().collect();
    for &block in all.iter().filter(|block| is_reached.contains(block)) {
        let new = body.out.append_block(region, &[]);
        body.add_block(block, new)?;
    }
    for block in order {
        body.out.at_end(body.blocks[&block]);
        let instructions = block.instructions();
        // What the front end made up has no place of its own, so it takes that of its neighbours.
        let first = instructions.iter().filter(|_| block != all[0]).find_map(|&it| source.location(it));
        body.out.set_current_location(first.unwrap_or(start));
        for instruction in instructions {
            let location = source.location(instruction);
            body.out.set_current_location(location.unwrap_or(body.out.current_location()));
            body.instruction(instruction).map_err(|why| Unsaid { location, ..why })?;
        }
    }
    // The table of a computed goto is outside the function, and needs its blocks to stay as they are.
    if all.iter().any(|block| block.users().iter().any(|user| !user.is_instruction())) {
        return unsaid("the address of a label");
    }
    body.out.inline_block(body.blocks[&all[0]], Point::End(prologue), &[]);
    Ok(())
}

/// The blocks that can be reached, each after its dominators.
fn reverse_postorder(entry: Item) -> Vec<Item> {
    let successors = |block: Item| block.terminator().successors();
    let (mut order, mut seen) = (Vec::new(), FxHashSet::from_iter([entry]));
    let mut path = vec![(entry, successors(entry))];
    while let Some((block, rest)) = path.last_mut() {
        match rest.pop() {
            Some(next) if seen.insert(next) => path.push((next, successors(next))),
            Some(_) => {}
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

impl Body<'_, '_, '_> {
    fn receive(&mut self, function: Item) -> Said {
        for (index, parameter) in function.parameters().into_iter().enumerate() {
            let (ty, location) = (self.source.ty(parameter.ty())?, self.named(parameter));
            let mut value = self.out.insert_argument(self.prologue, index, ty, location);
            // With a copy of its own, the function means the same whether or not its caller makes one.
            if let Some((ty, align)) = copied_type(function, index as u32) {
                let size = self.index(self.source.size_of(ty)?.cast_signed());
                let copy = self.slot(size, align, location)?;
                quad::CopyBytes::build(self.out, value, copy, size).set_disjoint(self.out, true);
                value = copy;
            }
            self.values.insert(parameter, smallvec![value]);
        }
        Ok(())
    }

    /// The current location, with the name that the source gave to `item`.
    pub fn named(&self, item: Item) -> Location {
        let (context, here) = (self.source.context, self.out.current_location());
        let name = String::from_utf8_lossy(item.name());
        let Some(name) = name.split('.').next().filter(|name| !name.is_empty()) else { return here };
        let named = LocationKind::Named { name: context.name(name), child: here.to_attribute(context) };
        Location::from_attribute(context.attribute(AttrKind::Location(named))).unwrap_or(here)
    }

    fn add_block(&mut self, block: Item, new: Block) -> Said {
        self.blocks.insert(block, new);
        let phis = block.instructions().into_iter().take_while(|it| it.opcode() == Some(LLVMPHI));
        for (count, phi) in phis.enumerate() {
            let arguments = self.source.types(phi.ty())?.into_iter().map(|ty| self.out.add_argument(new, ty));
            self.values.insert(phi, arguments.collect());
            for (from, value) in phi.incoming() {
                // A switch may reach a block in several ways, each of which the phi lists.
                let passed = self.edges.entry((from, block)).or_default();
                passed.extend((passed.len() == count).then_some(value));
            }
        }
        Ok(())
    }

    /// The values that stand for `item`.
    pub fn parts(&mut self, item: Item) -> Said<Parts> {
        if let Some(parts) = self.values.get(&item) {
            return Ok(parts.clone());
        }
        let parts = self.in_prologue(|body| body.constant(item))?;
        self.values.insert(item, parts.clone());
        Ok(parts)
    }

    /// The value that stands for `item`, which must not be an aggregate.
    pub fn value(&mut self, item: Item) -> Said<Value> {
        self.source.ty(item.ty())?;
        Ok(self.parts(item)?[0])
    }

    pub fn all_values(&mut self, items: &[Item]) -> Said<Parts> {
        items.iter().map(|&item| self.value(item)).collect()
    }

    pub fn in_prologue<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let (point, location) = (self.out.point(), self.out.current_location());
        self.out.at_end(self.prologue);
        self.out.set_current_location(self.out.location(self.out.root()));
        let built = build(self);
        point.into_iter().for_each(|point| self.out.set_point(point));
        self.out.set_current_location(location);
        built
    }

    pub fn index(&mut self, number: i64) -> Value {
        if let Some(&value) = self.indices.get(&number) {
            return value;
        }
        let value = self.in_prologue(|body| arith::index(body.out, number));
        *self.indices.entry(number).or_insert(value)
    }

    fn instruction(&mut self, instruction: Item) -> Said {
        let results = match instruction.opcode().expect("it is an instruction") {
            LLVMPHI => return Ok(()),
            LLVMRet | LLVMBr | LLVMSwitch | LLVMUnreachable => return self.terminator(instruction),
            LLVMAlloca => smallvec![self.alloca(instruction)?],
            LLVMLoad => self.load(instruction)?,
            LLVMStore => return self.store(instruction),
            LLVMFence => return self.fence(instruction),
            LLVMAtomicRMW => smallvec![self.update(instruction)?],
            LLVMAtomicCmpXchg => self.compare_exchange(instruction)?,
            LLVMCall => self.call(instruction)?,
            LLVMIndirectBr => return unsaid("a computed goto"),
            LLVMCallBr => return unsaid("inline assembly"),
            _ => self.compute(instruction)?,
        };
        self.values.insert(instruction, results);
        Ok(())
    }

    fn terminator(&mut self, instruction: Item) -> Said {
        let mut edges = Vec::new();
        for to in instruction.successors() {
            let passed = self.edges.get(&(instruction.block(), to)).cloned().unwrap_or_default();
            let passed = passed.into_iter().map(|item| self.parts(item)).collect::<Said<Vec<_>>>()?;
            edges.push((self.blocks[&to], passed.concat()));
        }
        match (instruction.opcode(), &edges[..]) {
            (Some(LLVMRet), _) => {
                let results = instruction.operands().first().map(|&result| self.parts(result)).transpose()?;
                func::Return::build(self.out, &results.unwrap_or_default());
            }
            (_, []) => _ = ub::Unreachable::build(self.out),
            (_, [(to, passed)]) => _ = cf::Br::build(self.out, *to, passed),
            (Some(LLVMBr), [(yes, if_so), (no, if_not)]) => {
                let condition = self.value(instruction.operand(0))?;
                let branch = cf::CondBr::build(self.out, condition, *yes, if_so, *no, if_not);
                if let Some(weights) = weights(instruction) {
                    branch.set_branch_weights(self.out, &weights);
                }
            }
            (_, [(default, passed), others @ ..]) => {
                let flag = self.value(instruction.operand(0))?;
                let width = self.out.ty(flag).int_width().expect("a switch is on an integer");
                let cases = instruction.cases().into_iter().zip(others);
                let cases = cases.map(|(value, (dest, operands))| cf::Case {
                    value: Int::new(width, value.bits()),
                    dest: *dest,
                    operands,
                });
                cf::Switch::with_cases(self.out, flag, *default, passed, &cases.collect::<Vec<_>>());
            }
        }
        Ok(())
    }
}

fn weights(branch: Item) -> Option<[i32; 2]> {
    let [Some(kind), .., Some(yes), Some(no)] = branch.metadata("prof")?.parts()[..] else { return None };
    let weights = [yes.small_int()? as i32, no.small_int()? as i32];
    (kind.text()? == "branch_weights" && weights != [0, 0]).then_some(weights)
}
