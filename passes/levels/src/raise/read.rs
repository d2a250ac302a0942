//! Reading integers and addresses as polynomials in the trips of loops and in invariants.

use terrace_dialects::affine::{self};
use terrace_dialects::{arith, quad};
use terrace_ir::{Ir, Op, Type, Value};

use super::form::{Base, Form};
use super::plan::Planner;
use super::poly::Poly;
use super::prove::{EVERYWHERE, Needs, ScopeId};
use super::unknowns::{INDEX, Meaning, range_of};

/// How many operations deep an expression is read.
pub(super) const DEEPEST: usize = 40;

/// The width of an integer that polynomials can stand for.
pub(super) fn width_of(ty: Type) -> Option<u32> {
    terrace_analysis::induction::width_of(ty).filter(|width| (2..=64).contains(width))
}

/// Whether the operation promises not to wrap as a signed number.
pub(super) fn has_nsw(ir: &Ir, op: Op) -> bool {
    let flags = (ir.cast::<arith::AddI>(op).map(|it| it.overflow(ir)))
        .or_else(|| ir.cast::<arith::SubI>(op).map(|it| it.overflow(ir)))
        .or_else(|| ir.cast::<arith::MulI>(op).map(|it| it.overflow(ir)))
        .or_else(|| ir.cast::<arith::ShLI>(op).map(|it| it.overflow(ir)))
        .or_else(|| ir.cast::<arith::TruncI>(op).map(|it| it.overflow(ir)));
    flags.is_some_and(|flags| flags.nsw)
}

/// For a cast between integers, its operand and whether it would extend that by its sign.
pub(super) fn integer_cast(ir: &Ir, op: Op) -> Option<(Value, bool)> {
    let is_signed = ir.is::<arith::ExtSI>(op) || ir.is::<arith::IndexCast>(op) || ir.is::<arith::TruncI>(op);
    (is_signed || ir.is::<arith::ExtUI>(op) || ir.is::<arith::IndexCastUI>(op))
        .then(|| (ir.operands(op)[0], is_signed))
}

impl Planner<'_> {
    /// What the value is, unless it depends on something that varies and is no counter.
    pub fn form(&mut self, value: Value) -> Option<Form> {
        let data = self.data.take();
        let form = self.counted_form(value);
        self.data = data;
        form.or_else(|| self.computed_form(value))
    }

    fn counted_form(&mut self, value: Value) -> Option<Form> {
        let (ir, value) = (self.ir, self.copies.get(&value).copied().unwrap_or(value));
        let width = width_of(ir.ty(value))?;
        if let Some(number) = ir.constant_int(value) {
            return Some(Form::exact(number.signed().into()));
        } else if let Some(form) = self.forms.get(&value) {
            return Some(form.clone());
        } else if self.unreadable.contains(&value) {
            return None;
        }
        self.depth += 1;
        let op = ir.defining_op(value).filter(|_| self.depth < DEEPEST);
        let mut form =
            op.and_then(|op| self.form_of_result(op, value, width)).filter(|form| !form.poly.is_lost);
        self.depth -= 1;
        if !self.is_inside(value) {
            form = form.filter(|form| form.is_exact && form.needs.is_empty());
        }
        let form = form.or_else(|| self.leaf(value, width));
        match &form {
            Some(form) => self.remember(value, form.clone()),
            None => _ = self.unreadable.insert(value),
        }
        form
    }

    fn leaf(&mut self, value: Value, width: u32) -> Option<Form> {
        let (value, needs) = self.invariant(value)?;
        let root = self.prover.unknowns.var(Meaning::Value(value, width));
        let base = Base { root, member: 0, is_member: true, is_inbounds: true };
        Some(Form {
            base: quad::is_ptr(self.ir.ty(value)).then_some(base),
            needs,
            ..Form::exact(root.into())
        })
    }

    /// The form, made exact if it can be proved not to wrap.
    pub fn sharpened(&mut self, value: Value, scope: ScopeId) -> Option<Form> {
        let mut form = self.form(value)?;
        if !form.is_exact && form.base.is_none() {
            let range = range_of(width_of(self.ir.ty(value))?, true);
            form.is_exact =
                self.prover.require_within(scope, &form.poly, range).is_some_and(|it| it.is_empty());
        }
        Some(form)
    }

    /// The very number that the value is in the scope, when read as signed or as unsigned.
    pub fn number(&mut self, value: Value, is_signed: bool, scope: ScopeId) -> Option<Form> {
        let (form, width) = (self.form(value)?, width_of(self.ir.ty(value))?);
        self.in_range(form, width, is_signed, scope, self.has_addresses)
    }

    /// What the form wraps to. An `index` is tested for wrapping only if that is `worth_testing`, since an affine
    /// expression wraps alike.
    pub fn in_range(
        &mut self,
        form: Form,
        width: u32,
        is_signed: bool,
        scope: ScopeId,
        worth_testing: bool,
    ) -> Option<Form> {
        let range = range_of(width, is_signed);
        if let Some(number) = form.poly.as_constant() {
            let wrapped = (number - range.0).rem_euclid(1 << width) + range.0;
            return (wrapped <= INDEX.1).then(|| Form { poly: wrapped.into(), is_exact: true, ..form });
        }
        let needs = match (form.is_exact, is_signed) {
            (true, true) => return Some(form),
            (true, false) => self.prover.require(scope, &form.poly),
            _ => self.prover.require_within(scope, &form.poly, (range.0, range.1.min(INDEX.1))),
        };
        if let Some(needs) = needs.filter(|needs| needs.is_empty() || worth_testing || range != INDEX) {
            return Some(Form { is_exact: true, ..form.needing(&needs) });
        }
        let unknowns = &mut self.prover.unknowns;
        let can_wrap = range == INDEX || width < 64 && !unknowns.varies(&form.poly);
        let inner = unknowns.multiplied_out(&form.poly).kept().filter(|_| can_wrap)?;
        Some(Form { poly: unknowns.poly(Meaning::Wrapped(inner, range)), is_exact: true, ..form })
    }

    pub fn product(&mut self, lhs: &Form, rhs: &Form) -> Option<Form> {
        let unknowns = &mut self.prover.unknowns;
        let is_scale = |form: &Form| form.poly.as_constant().is_some();
        let (scaled, scale) =
            if unknowns.varies(&rhs.poly) || is_scale(lhs) { (rhs, lhs) } else { (lhs, rhs) };
        if unknowns.varies(&scale.poly) {
            return None;
        }
        let factor = unknowns.factor(&scale.poly);
        let is_whole = is_scale(scale) || unknowns.varies(&scaled.poly);
        let poly = if is_whole { &scaled.poly * &factor } else { unknowns.factor(&scaled.poly) * &factor };
        let strides = scaled.strides.iter().filter_map(|stride| (stride * &factor).kept()).collect();
        Some(
            Form { strides, ..Form::exact(poly) }
                .exact_if(lhs.is_exact && rhs.is_exact)
                .needing(&lhs.needs)
                .needing(&rhs.needs),
        )
    }

    /// The form of an index that is multiplied by the scale of a `quad.offset`.
    pub fn in_bytes(&mut self, offset: quad::Offset, scope: ScopeId) -> Option<Form> {
        let (index, scale) =
            (self.sharpened(offset.index(self.ir), scope)?, i128::from(offset.scale(self.ir)));
        let mut bytes = self.product(&index, &Form::exact(scale.into()))?;
        bytes.strides.push(scale.into());
        Some(bytes)
    }

    pub fn form_of_result(&mut self, op: Op, value: Value, width: u32) -> Option<Form> {
        let ir = self.ir;
        let scope = self.scope_of(op);
        if let Some(offset) = ir.cast::<quad::Offset>(op) {
            let (from, bytes) = (self.form(offset.base(ir))?, self.in_bytes(offset, scope)?);
            let member = bytes.poly.as_constant().filter(|_| offset.scale(ir) == 1);
            let member =
                from.base.filter(|base| base.is_member).zip(member).map(|(base, more)| base.member + more);
            let mut moved = from.moved(&bytes, offset.inbounds(ir));
            if let Some((base, member)) = moved.base.as_mut().zip(member) {
                (base.member, base.is_member) = (member, true);
            }
            return Some(moved);
        } else if let Some((operand, is_signed)) = integer_cast(ir, op) {
            return self.cast(op, operand, is_signed, width, scope);
        } else if let Some(choice) = self.choice(value) {
            return self.chosen(choice, scope).filter(|form| form.base.is_none());
        } else if !ir.regions(op).is_empty() {
            return self.result_of_loop(value);
        } else if let Some(apply) = ir.cast::<affine::Apply>(op) {
            return self.expression(apply.applied(ir).map.results[0], apply.applied(ir), scope);
        } else if let Some(least) = ir.cast::<affine::Min>(op) {
            return self.extreme_of_map(least.applied(ir), false, scope);
        } else if let Some(most) = ir.cast::<affine::Max>(op) {
            return self.extreme_of_map(most.applied(ir), true, scope);
        }
        let &[lhs, rhs] = ir.operands(op) else { return None };
        let (nsw, constant) = (has_nsw(ir, op), ir.constant_int(rhs).map(|number| number.signed()));
        let power =
            constant.filter(|amount| (0..i128::from(width) - 1).contains(amount)).map(|amount| 1 << amount);
        let mut operand = |value| if nsw { self.sharpened(value, scope) } else { self.form(value) };
        let name = ir.name(op).strip_prefix("arith.")?;
        let form = match name {
            "addi" => operand(lhs)?.plus(&operand(rhs)?),
            "subi" => operand(lhs)?.plus(&operand(rhs)?.negated()),
            "muli" => {
                let (lhs, rhs) = (operand(lhs)?, operand(rhs)?);
                self.product(&lhs, &rhs)?
            }
            "shli" => {
                let lhs = operand(lhs)?;
                self.product(&lhs, &Form::exact(power?.into()))?
            }
            "minsi" | "maxsi" | "minui" | "maxui" => {
                let is_signed = name.ends_with("si");
                let of = vec![self.number(lhs, is_signed, scope)?, self.number(rhs, is_signed, scope)?];
                return Some(self.extreme(of, name.starts_with("max")).exact_if(is_signed || width == 64));
            }
            // This is how Fortran counts the trips of a loop that goes down.
            "divsi" if constant == Some(-1) => return Some(self.sharpened(lhs, scope)?.negated()),
            "divsi" | "divui" | "floordivsi" | "remsi" | "remui" | "shrsi" | "shrui" | "andi" => {
                let divisor = match name {
                    "shrsi" | "shrui" => power?,
                    "andi" => Some(constant? + 1).filter(|divisor| divisor.count_ones() == 1)?,
                    _ => constant?,
                };
                let mut dividend = self.number(lhs, true, scope)?;
                if !matches!(name, "floordivsi" | "shrsi" | "andi") {
                    dividend.needs.add(&self.prover.require(scope, &dividend.poly)?);
                }
                // An invariant is better left whole than tested.
                let is_free = self.prover.unknowns.varies(&dividend.poly)
                    || !self.prover.tests(&dividend.needs)
                    || divisor > 1 && dividend.poly.divided_exactly(divisor).is_some();
                return self
                    .divided(dividend, divisor, name.starts_with("rem") || name == "andi")
                    .filter(|_| is_free);
            }
            _ => return None,
        };
        Some(form.exact_if(nsw))
    }

    fn cast(&mut self, op: Op, operand: Value, is_signed: bool, width: u32, scope: ScopeId) -> Option<Form> {
        let (from, form) = (width_of(self.ir.ty(operand))?, self.form(operand)?);
        if from >= width {
            return Some(form.exact_if(from == width || has_nsw(self.ir, op)));
        }
        let range = range_of(from, is_signed);
        let is_plain = self.prover.unknowns.varies(&form.poly) || form.poly.as_constant().is_some();
        if is_signed || is_plain || self.prover.unknowns.is_within(&form.poly, range) {
            return self.number(operand, is_signed, scope);
        }
        // This is how the size of a variable-length array arrives, and it needs no test.
        let inner = self.prover.unknowns.multiplied_out(&form.poly).kept()?;
        Some(Form { poly: self.prover.unknowns.poly(Meaning::Wrapped(inner, range)), is_exact: true, ..form })
    }

    /// The quotient or the remainder of an exact form.
    pub fn divided(&mut self, dividend: Form, divisor: i128, wants_remainder: bool) -> Option<Form> {
        let quotient = self.prover.unknowns.quotient(&dividend.poly, Some(divisor).filter(|&it| it > 0)?);
        let poly = if wants_remainder { &dividend.poly - &(quotient * divisor) } else { quotient };
        Some(self.plain(poly).needing(&dividend.needs))
    }

    /// An exact form that remembers no strides.
    pub fn plain(&self, poly: Poly) -> Form {
        Form {
            strides: Vec::from_iter(self.prover.unknowns.varies(&poly).then(|| 1.into())),
            ..Form::exact(poly)
        }
    }

    /// The least or the greatest of exact forms.
    pub fn extreme(&mut self, of: Vec<Form>, is_max: bool) -> Form {
        let needs = of.iter().fold(Needs::default(), |needs, form| needs.with(&form.needs));
        let poly = self.prover.unknowns.extreme(is_max, of.into_iter().map(|form| form.poly));
        self.plain(poly).needing(&needs)
    }

    /// The scope that an operation runs in. That of a block not reached yet says nothing new.
    pub fn scope_of(&mut self, op: Op) -> ScopeId {
        let ir = self.ir;
        let Some(block) = ir.parent_block(op).filter(|&block| self.inner_blocks.contains(&block)) else {
            return EVERYWHERE;
        };
        if let Some(&scope) = self.scopes.get(&block) {
            return scope;
        }
        let parent = self.scope_of(ir.block_op(block).expect("an inner block is in an operation"));
        self.prover.enter(parent, Default::default())
    }
}
