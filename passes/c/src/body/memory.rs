//! The operations of quad: addresses, loads and stores.

use terrace_dialects::quad::{self, Predicate};
use terrace_ir::{Layout, Op, OpKind, Result, Type, Value};

use super::format::Format;
use super::operations::{choose, literal};
use super::pointees::aligned_element;
use super::{Body, Variable, unwritable};
use crate::expr::{Expr, Kind, string_literal};
use crate::integer::{index, type_name};
use crate::prepare::arrays::Subscripts;
use crate::types::{CType, Element, Pointee};

const SIZE: CType = CType::Int { width: 64, is_unsigned: true };

fn untyped(pointer: &Expr) -> Expr {
    pointer.converted(&CType::POINTER)
}

fn as_number(pointer: &Expr) -> Expr {
    pointer.cast("uintptr_t").typed(&SIZE)
}

/// What has been read as an element, as the scalar that it holds.
fn loaded(element: Expr, ty: Type) -> Expr {
    match (ty.float_kind(), ty.bit_width()) {
        (None, Some(width)) => {
            let held = CType::Int { width: width.next_power_of_two().max(8), is_unsigned: false };
            element.typed(&held).resized(width, true)
        }
        (None, None) => element.typed(&CType::POINTER),
        (Some(_), _) => element,
    }
}

/// A scalar as it is stored: padded with zeros.
fn stored(value: &Expr) -> Expr {
    match &value.kind {
        Kind::Int(form) if !crate::integer::is_standard(form.width) => value.unsigned(),
        Kind::Pointer(_) => untyped(value),
        _ => value.clone(),
    }
}

impl Body<'_> {
    pub(super) fn quad(&mut self, op: Op, name: &str) -> Result {
        let ir = self.ir;
        match name {
            "null" => return self.constant(op),
            "address" => return self.address(op, "symbol"),
            "slot" | "stack_save" | "stack_restore" => return self.stack(op),
            "load" | "volatile_load" | "masked_load" => return self.load(op),
            "store" | "volatile_store" | "masked_store" => return self.store(op),
            "atomic" | "compare_exchange" => return self.atomic(op),
            "call" => return self.call(op),
            "check" => return self.check(quad::Check::wrap(op)),
            "register" => return self.register(op),
            // These only help an optimiser.
            "prefetch" | "lifetime" => return Ok(()),
            _ => {}
        }
        let operands = self.operands(op);
        let has_size =
            || ir.operands(op).last().and_then(|&size| ir.constant_i64(size)).is_some_and(|size| size > 0);
        let result = match (name, &operands[..]) {
            ("offset", _) => self.offset(quad::Offset::wrap(op)),
            ("to_int", [address]) => as_number(address),
            ("from_int", [number]) => number.widened(true).cast("void *").typed(&CType::POINTER),
            ("assume_aligned" | "freeze" | "get", [value]) => value.clone(),
            ("cmp", [lhs, rhs]) => compare_addresses(quad::Cmp::wrap(op).predicate(ir), lhs, rhs),
            ("alloc", [size]) => {
                let [align, place] = [
                    index(quad::Alloc::wrap(op).align(ir) as i64),
                    string_literal(self.place(op).as_bytes()),
                ];
                Expr::call("heap_alloc", &[size.clone(), align, place]).typed(&CType::POINTER)
            }
            ("set", [register, value]) => {
                let ty = self.unit.ty(ir, op, ir.ty(ir.operands(op)[1]))?;
                self.assign(&Variable { name: register.to_string(), ty }, value);
                return Ok(());
            }
            ("free", [address]) => {
                self.statement(Expr::call(self.unit.library("free")?, &[untyped(address)]));
                return Ok(());
            }
            ("copy", [source, target, size]) => {
                // `disjoint` allows the two ranges to be the same, which `memcpy` does not.
                let function = if has_size() { self.unit.library("memmove")? } else { "copy_bytes" };
                self.statement(Expr::call(function, &[untyped(target), source.clone(), size.clone()]));
                return Ok(());
            }
            ("fill", [byte, target, size]) => {
                let function = if has_size() { self.unit.library("memset")? } else { "fill_bytes" };
                self.statement(Expr::call(function, &[untyped(target), byte.clone(), size.clone()]));
                return Ok(());
            }
            ("fence", []) => {
                self.statement("atomic_thread_fence(memory_order_seq_cst)");
                return Ok(());
            }
            _ => return Err(unwritable(ir, op)),
        };
        self.define(op, 0, result)
    }

    fn register(&mut self, op: Op) -> Result {
        let register = self.ir.result(op, 0);
        let content = quad::register_content(self.ir.ty(register)).ok_or_else(|| unwritable(self.ir, op))?;
        let variable = Variable { ty: self.unit.ty(self.ir, op, content)?, name: self.name_for(register) };
        let zero = if content.as_vector().is_some() { Expr::atom("{{0}}") } else { literal(content, 0) };
        self.introduce(&variable, Some(&zero));
        self.values[register] = Some(variable.expr());
        Ok(())
    }

    fn offset(&mut self, op: quad::Offset) -> Expr {
        let ir = self.ir;
        let (base, steps, scale) = (self.get(op.base(ir)), self.get(op.index(ir)), op.scale(ir));
        let constant = ir.constant_i64(op.index(ir)).map(|steps| steps.wrapping_mul(scale.cast_signed()));
        let bytes = |multiply: &dyn Fn(&Expr) -> Expr| match constant {
            Some(bytes) => index(bytes),
            None if scale == 1 => steps.signed(),
            None => multiply(&index(scale.cast_signed())),
        };
        if !op.inbounds(ir) {
            return Expr::call("byte_offset", &[base, bytes(&|scale| steps.wrapping("*", scale))])
                .typed(&CType::POINTER);
        }
        let reached = self.pointees.of(ir, op.result(ir));
        let (rows, subscripts) = match (Subscripts::of(ir, op), constant) {
            _ if reached == Pointee::VOID => (reached.rows, Vec::new()),
            (Some(Subscripts { indices, row_shape, .. }), _) if reached.size() == scale => {
                (row_shape, indices.into_iter().map(|subscript| self.get(subscript)).collect())
            }
            (_, Some(bytes)) if bytes.unsigned_abs().is_multiple_of(reached.size()) => {
                (reached.rows, vec![index(bytes / reached.size().cast_signed())])
            }
            _ if reached.size() == scale => (reached.rows, vec![steps.signed()]),
            _ => (reached.rows, Vec::new()),
        };
        if subscripts.is_empty() {
            let start = base.reading(&Pointee::CHAR);
            return start.binary("+", &bytes(&|scale| steps.exact("*", scale, true))).of_kind(start.kind);
        }
        let array = base.reading(&Pointee { rows, ..reached.clone() });
        let is_constant = matches!(&array.kind, Kind::Pointer(pointee) if pointee.is_constant);
        let subscripts: String = subscripts.iter().map(|subscript| format!("[{subscript}]")).collect();
        Expr::address_of(&(array.primary() + &subscripts), Pointee { is_constant, ..reached })
    }

    /// The object that an access touches, or if there is no type for that, its address.
    fn object(&self, op: Op, address: Value, ty: Type, writes: bool) -> std::result::Result<Expr, Expr> {
        let address = self.get(address);
        let Some(element) = aligned_element(self.ir, op, ty) else {
            let Some(lane) = &self.lane else { return Err(address) };
            let size = Layout::of(ty).map_or(1, |layout| layout.size.cast_signed());
            return Err(address.reading(&Pointee::CHAR).binary("+", &lane.binary("*", &index(size))));
        };
        let pointer = if self.ir.name(op).contains("volatile") {
            let qualifier = if self.ir.attribute(op, "atomic").is_some() { "_Atomic" } else { "volatile" };
            address.cast(format_args!("{qualifier} {} *", element.name()))
        } else if writes {
            address.pointing_to(&Pointee::of(element))
        } else {
            address.reading(&Pointee::of(element))
        };
        Ok(self.lane.as_ref().map_or_else(
            || pointer.dereference(),
            |lane| Expr::atom(format!("{}[{lane}]", pointer.primary())),
        ))
    }

    /// The support function that copies a scalar's bytes, and how many there are.
    fn copier(&self, op: Op, verb: &str, ty: Type) -> Result<(String, Expr)> {
        let (element, layout) =
            Element::holding(ty).zip(Layout::of(ty)).ok_or_else(|| unwritable(self.ir, op))?;
        let manner = if self.ir.name(op).contains("volatile") { "_volatile" } else { "" };
        Ok((format!("{verb}{manner}_{}", element.tag), index(layout.stored.cast_signed())))
    }

    fn load(&mut self, op: Op) -> Result {
        let (ir, result) = (self.ir, self.ir.result(op, 0));
        let ty = ir.ty(result).scalar();
        if self.lane.is_none() && ir.ty(result).as_vector().is_some() {
            return self.lane_by_lane(op, |body| body.load(op));
        }
        let (copier, size) = self.copier(op, "load", ty)?;
        let object = self.object(op, ir.operands(op)[0], ty, false);
        let value = loaded(object.unwrap_or_else(|address| Expr::call(copier, &[address, size])), ty);
        match ir.cast::<quad::MaskedLoad>(op) {
            Some(masked) => self.define(
                op,
                0,
                choose(&self.get(masked.mask(ir)), &value, &self.get(masked.otherwise(ir))),
            ),
            None if self.lane.is_none() && !ir.is_used(result) => {
                self.statement(value.cast("void"));
                Ok(())
            }
            None => self.define(op, 0, value),
        }
    }

    fn store(&mut self, op: Op) -> Result {
        let (ir, operands) = (self.ir, self.ir.operands(op));
        let ty = ir.ty(operands[0]);
        if self.lane.is_none() && ty.as_vector().is_some() {
            return self.each_lane(ty, 0, |body, _| body.store(op));
        }
        let ((copier, size), value) =
            (self.copier(op, "store", ty.scalar())?, stored(&self.get(operands[0])));
        let statement = match self.object(op, operands[1], ty.scalar(), true) {
            Ok(object) => format!("{object} = {value}"),
            Err(address) => Expr::call(copier, &[untyped(&address), value, size]).to_string(),
        };
        let guard =
            ir.cast::<quad::MaskedStore>(op).map(|masked| format!("if ({}) ", self.get(masked.mask(ir))));
        self.statement(guard.unwrap_or_default() + &statement);
        Ok(())
    }

    /// Both operations are made of compare-and-exchange on the bits.
    fn atomic(&mut self, op: Op) -> Result {
        let (ir, operands) = (self.ir, self.operands(op));
        let ty = ir.ty(ir.operands(op)[0]);
        let width = Element::of(ty).map(|element| 8 * element.size as u32).filter(|&width| width <= 64);
        let width =
            width.ok_or_else(|| ir.error(op, "cannot be written as C unless it takes 1, 2, 4 or 8 bytes"))?;
        let word = CType::Int { width, is_unsigned: true };
        let bits_of = |value: &Expr| match (Format::of(ty), &value.kind) {
            (Some(format), _) => format.bits_of(value, width),
            (_, Kind::Int(_)) => value.resized(width, false).unsigned(),
            _ => as_number(value),
        };
        let value_of = |bits: Expr| match (Format::of(ty), ty.bit_width()) {
            (Some(format), _) => format.bits_as(&bits),
            (_, Some(width)) => bits.resized(width, false),
            _ => bits.cast("void *").typed(&CType::POINTER),
        };
        let exchange = |expected: Expr, new: Expr| {
            Expr::call(format_args!("compare_exchange_u{width}"), &[untyped(&operands[1]), expected, new])
                .typed(&word)
        };
        let Some(update) = ir.cast::<quad::Atomic>(op) else {
            let found = self.temporary(
                "found",
                word.clone(),
                Some(&exchange(bits_of(&operands[2]), bits_of(&operands[0]))),
            );
            self.define(op, 0, value_of(found.expr()))?;
            return self.define(op, 1, found.expr().compare("==", &bits_of(&operands[2])));
        };
        // Guess what is there, and try again with what was, until the guess is right.
        let [guess, found] = ["guess", "found"].map(|name| Expr::atom(self.names.fresh(name)).typed(&word));
        let new = match update.kind(ir) {
            quad::AtomicKind::Exchange => operands[0].clone(),
            kind => self
                .combine(kind.word(), ty, &value_of(guess.clone()), &operands[0])?
                .ok_or_else(|| unwritable(ir, op))?,
        };
        self.statement(format_args!("{} {guess} = 0, {found}", type_name(width, true)));
        self.statement(format_args!(
            "while (({found} = {}) != {guess}) {guess} = {found}",
            exchange(guess.clone(), bits_of(&new))
        ));
        self.define(op, 0, value_of(found))
    }
}

fn compare_addresses(predicate: Predicate, lhs: &Expr, rhs: &Expr) -> Expr {
    let operator = match predicate {
        Predicate::Eq => "==",
        Predicate::Ne => "!=",
        Predicate::Lt => "<",
        Predicate::Le => "<=",
        Predicate::Gt => ">",
        Predicate::Ge => ">=",
    };
    // C orders only the addresses of one object.
    if matches!(predicate, Predicate::Eq | Predicate::Ne) && (lhs.kind == rhs.kind || rhs.text() == "NULL") {
        lhs.compare(operator, rhs)
    } else {
        as_number(lhs).compare(operator, &as_number(rhs))
    }
}
