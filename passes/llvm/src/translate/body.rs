//! The body of one function: its blocks, its values, and the choice of a translation for each operation.

use inkwell::basic_block::BasicBlock;
use inkwell::values::{FastMathFlags, FunctionValue, PhiValue, PointerValue};
use terrace_dialects::arith::FastMath;
use terrace_dialects::{cf, func, quad, ub};
use terrace_ir::{AttrClass, Block, Dominators, Ir, Op, OpKind, Result, SideTable, Value};

use super::scopes::Scopes;
use super::stack::Stack;
use super::{Unit, types, untranslatable};
use crate::emit::{Emitter, Ty, Val, built, literal_format, poison};

/// The state of translating one function.
pub(super) struct Body<'u, 'a, 'c> {
    pub unit: &'u mut Unit<'a, 'c>,
    pub ir: &'a Ir,
    pub code: &'a Emitter<'c>,
    /// A block before all others, for the stack slots that every call has.
    pub prologue: BasicBlock<'c>,
    pub blocks: SideTable<Block, Option<BasicBlock<'c>>>,
    pub phis: SideTable<Value, Option<PhiValue<'c>>>,
    pub stack: Stack,
    pub scopes: Scopes<'c>,
    values: SideTable<Value, Option<Val<'c>>>,
}

/// Fills in `function` from `ir`, whose root is a `func.func`. Unreachable blocks are left out.
pub(super) fn translate<'a, 'c>(unit: &mut Unit<'a, 'c>, ir: &'a Ir, function: FunctionValue<'c>) -> Result {
    let (code, region) = (unit.code, ir.regions(ir.root())[0]);
    let mut dominators = Dominators::default();
    let order = dominators.add_region(ir, region);
    let (stack, scopes) = (Stack::plan(ir, &order, &dominators), Scopes::new(code, ir));
    code.builder.unset_current_debug_location();
    unit.lines.iter_mut().for_each(|lines| lines.enter(ir, function));
    let prologue = code.context.append_basic_block(function, "");
    let (blocks, phis, values) = Default::default();
    let mut body = Body { unit, ir, code, prologue, blocks, phis, stack, scopes, values };
    for block in ir.blocks(region).filter(|&block| dominators.is_reachable(block)) {
        body.add_block(function, block, block == order[0])?;
    }
    code.builder.position_at_end(prologue);
    body.scopes.declare(code);
    built(code.builder.build_unconditional_branch(body.block(order[0])));
    // A block comes after its dominators, so every operand is translated before its use.
    for block in order {
        code.builder.position_at_end(body.block(block));
        ir.ops(block).try_for_each(|op| body.translate_op(op))?;
        body.mark_finished_loop(block, &dominators);
    }
    Ok(())
}

impl<'c> Body<'_, '_, 'c> {
    fn add_block(&mut self, function: FunctionValue<'c>, block: Block, is_entry: bool) -> Result {
        let (ir, translated) = (self.ir, self.code.context.append_basic_block(function, ""));
        self.blocks[block] = Some(translated);
        self.code.builder.position_at_end(translated);
        if is_entry {
            let mut arguments = ir.arguments(block).iter().zip(function.get_param_iter());
            return arguments.try_for_each(|(&argument, passed)| self.receive(ir.root(), argument, passed));
        }
        for &argument in ir.arguments(block) {
            let phi = built(self.code.builder.build_phi(self.ty(ir.root(), argument)?, ""));
            self.phis[argument] = Some(phi);
            self.set(argument, phi.as_basic_value());
        }
        Ok(())
    }

    pub fn block(&self, block: Block) -> BasicBlock<'c> {
        self.blocks[block].expect("a successor of a reachable block is reachable")
    }

    pub fn get(&self, value: Value) -> Val<'c> {
        self.values[value].expect("a definition dominates its uses")
    }

    pub fn pointer(&self, value: Value) -> PointerValue<'c> {
        self.get(value).into_pointer_value()
    }

    pub fn operands(&self, op: Op) -> Vec<Val<'c>> {
        self.ir.operands(op).iter().map(|&operand| self.get(operand)).collect()
    }

    pub fn set(&mut self, value: Value, translated: Val<'c>) {
        self.values[value] = Some(translated);
    }

    /// Gives the operation's results their translations.
    pub fn define(&mut self, op: Op, results: &[Val<'c>]) -> Result {
        self.ir
            .results(op)
            .iter()
            .zip(results)
            .for_each(|(result, &translated)| self.set(result, translated));
        Ok(())
    }

    /// The type that holds a value. `op` is blamed if there is none.
    pub fn ty(&self, op: Op, value: Value) -> Result<Ty<'c>> {
        types::value_type(self.code, self.ir, op, self.ir.ty(value))
    }

    /// The type that holds the operation's first result.
    pub fn result_type(&self, op: Op) -> Result<Ty<'c>> {
        self.ty(op, self.ir.result(op, 0))
    }

    /// The format of what the program prints if it traps at the operation.
    pub fn complaint(&self, op: Op, format: &str) -> String {
        let position = self.ir.location(op).position(self.ir.context());
        let place =
            position.map_or_else(String::new, |at| format!("{}:{}:{}: ", at.file, at.line, at.column));
        format!("{}error: {format}\n", literal_format(&place))
    }

    fn liberties(&self, op: Op) -> FastMathFlags {
        if self.unit.options.fast_math {
            return FastMathFlags::all();
        }
        let stated = self.ir.attribute(op, "fastmath").and_then(FastMath::read).unwrap_or(FastMath::NONE);
        let flags = [
            (stated.reassoc, FastMathFlags::AllowReassoc),
            (stated.nnan, FastMathFlags::NoNaNs),
            (stated.ninf, FastMathFlags::NoInfs),
            (stated.nsz, FastMathFlags::NoSignedZeros),
            (stated.arcp, FastMathFlags::AllowReciprocal),
            (stated.contract, FastMathFlags::AllowContract),
            (stated.afn, FastMathFlags::ApproxFunc),
        ];
        flags.into_iter().filter(|&(is_stated, _)| is_stated).map(|(_, flag)| flag).collect()
    }

    fn translate_op(&mut self, op: Op) -> Result {
        let ir = self.ir;
        if !ir.def(op).is_registered() {
            return Err(untranslatable(ir, op));
        }
        self.code.liberties.set(self.liberties(op));
        self.unit.lines.iter_mut().for_each(|lines| lines.move_to(self.code, ir, op));
        match ir.name(op).split_once('.').unwrap_or_default().0 {
            "arith" => self.arith(op),
            "math" => self.math(op),
            "vector" => self.vector(op),
            "quad" => self.quad(op),
            _ => self.other(op),
        }
    }

    fn other(&mut self, op: Op) -> Result {
        let (ir, code) = (self.ir, self.code);
        match ir.name(op) {
            func::Call::NAME => self.call_symbol(func::Call::wrap(op))?,
            func::CallIndirect::NAME => {
                let call = func::CallIndirect::wrap(op);
                self.call(op, self.pointer(call.callee(ir)), call.operands(ir), None)?;
            }
            func::Constant::NAME => self.address(op, func::Constant::wrap(op).value(ir))?,
            func::Return::NAME => self.return_values(ir.operands(op)),
            cf::Br::NAME | cf::CondBr::NAME | cf::Switch::NAME => self.branch(op),
            cf::Assert::NAME => {
                let assert = cf::Assert::wrap(op);
                let message = format!("assertion failed: {}", String::from_utf8_lossy(assert.msg(ir)));
                code.trap_unless(
                    self.get(assert.condition(ir)),
                    &self.complaint(op, &literal_format(&message)),
                    &[],
                );
            }
            ub::Poison::NAME => self.define(op, &[poison(self.result_type(op)?)])?,
            ub::Unreachable::NAME => _ = built(code.builder.build_unreachable()),
            "builtin.unrealized_conversion_cast" => self.reinterpret(op)?,
            _ => return Err(untranslatable(ir, op)),
        }
        Ok(())
    }

    pub fn address(&mut self, op: Op, name: terrace_ir::Name) -> Result {
        let symbol = self.unit.symbol(name.as_str())?;
        let address = symbol.as_pointer_value().into();
        let is_per_thread = self.unit.symbols.get(name).is_some_and(|it| self.unit.ir.is::<quad::Global>(it))
            && symbol.is_thread_local();
        self.define(
            op,
            &[if is_per_thread { self.code.intrinsic("threadlocal.address", &[address]) } else { address }],
        )
    }

    /// A cast between types with one representation, such as `i8` and `ui8`.
    fn reinterpret(&mut self, op: Op) -> Result {
        let ir = self.ir;
        let is_float = |value| ir.ty(value).scalar().float_kind();
        match (ir.operands(op), &ir.results(op).to_vec()[..]) {
            (&[from], &[to]) if self.ty(op, from)? == self.ty(op, to)? && is_float(from) == is_float(to) => {
                self.define(op, &[self.get(from)])
            }
            _ => Err(ir.error(op, "cannot be compiled unless it only renames the type of one value")),
        }
    }
}
