//! The operations of vector that do not touch memory. A 0-D vector is held as one of one lane.

use inkwell::IntPredicate;
use terrace_dialects::vector;
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Attribute, Op, OpKind, Result, Type};

use super::arith::combine;
use super::body::Body;
use super::untranslatable;
use crate::emit::{Emitter, Val, lanes, poison, result_of, width};

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn vector(&mut self, op: Op) -> Result {
        let (ir, code, operands) = (self.ir, self.code, self.operands(op));
        if let Some(print) = ir.cast(op) {
            self.print(print);
            return Ok(());
        } else if ir.results(op).len() != 1 {
            return Err(untranslatable(ir, op));
        }
        let ty = self.result_type(op)?;
        let numbers = |name| ir.attribute(op, name).and_then(Attribute::as_i64_array).unwrap_or_default();
        let steps =
            || code.join(&(0..lanes(ty).unwrap_or(1)).map(|lane| code.i64(lane.into())).collect::<Vec<_>>());
        let mask = |count| code.icmp(IntPredicate::SLT, steps(), code.splat(count, steps().get_type()));
        // An index of -1 is out of range here too, and so gives poison.
        let position = || match *numbers("static_position") {
            [DYNAMIC] => operands[operands.len() - 1],
            [index] => code.i64(index.cast_unsigned()),
            _ => code.i64(0),
        };
        let result = match ir.name(op) {
            "vector.broadcast" | "vector.extract" | "vector.insert"
                if operands[0].get_type() == ty && numbers("static_position").is_empty() =>
            {
                operands[0]
            }
            "vector.broadcast" => code.splat(code.split(operands[0])[0], ty),
            "vector.extract" => code.splat(code.extract(operands[0], position()), ty),
            "vector.insert" => code.insert(operands[1], code.split(operands[0])[0], position()),
            "vector.from_elements" => code.join(&operands),
            "vector.shuffle" => shuffle(code, operands[0], operands[1], numbers("mask")),
            "vector.step" => steps(),
            "vector.create_mask" => mask(operands[0]),
            "vector.constant_mask" => mask(code.i64(numbers("mask_dim_sizes")[0].cast_unsigned())),
            "vector.fma" => code.fma(operands[0], operands[1], operands[2]),
            "vector.reduction" => {
                let is_float = ir.ty(ir.result(op, 0)).float_kind().is_some();
                let reduced = reduce(
                    code,
                    vector::Reduction::wrap(op).kind(ir).keyword(),
                    is_float,
                    operands[0],
                    operands.get(1).copied(),
                );
                reduced.ok_or_else(|| untranslatable(ir, op))?
            }
            _ => return Err(untranslatable(ir, op)),
        };
        self.define(op, &[result])
    }

    fn print(&self, op: vector::Print) {
        let (ir, code) = (self.ir, self.code);
        if let Some(text) = op.string(ir) {
            return code.printf("%s", &[code.string(text)]);
        }
        let ending = op.punctuation(ir).text();
        let Some(value) = op.source(ir) else { return code.printf(ending, &[]) };
        let ty = ir.ty(value);
        if ty.as_vector().is_none() {
            return print_number(code, self.get(value), ty, ending);
        }
        code.printf("( ", &[]);
        let (numbers, closing) = (code.split(self.get(value)), format!(" ){ending}"));
        for (count, &number) in (1..).zip(&numbers) {
            print_number(code, number, ty.scalar(), if count == numbers.len() { &closing } else { ", " });
        }
    }
}

fn print_number<'c>(code: &Emitter<'c>, number: Val<'c>, ty: Type, after: &str) {
    if ty.float_kind().is_some() {
        code.printf(&format!("%g{after}"), &[code.double(number)]);
    } else {
        code.print_int(code.bits(number), vector::Print::is_signed(ty), after);
    }
}

fn shuffle<'c>(code: &Emitter<'c>, first: Val<'c>, second: Val<'c>, picks: &[i64]) -> Val<'c> {
    // LLVM needs two vectors of one length, so the shorter is padded.
    let length = |vector: Val<'c>| lanes(vector.get_type()).unwrap_or(1);
    let (split, padded_length) = (length(first), length(first).max(length(second)));
    let pad = |vector: Val<'c>| {
        let kept = (0..padded_length).map(|lane| (lane < length(vector)).then_some(lane));
        code.shuffle(vector, poison(vector.get_type()), kept)
    };
    let place = |pick: u32| if pick < split { pick } else { pick - split + padded_length };
    code.shuffle(pad(first), pad(second), picks.iter().map(|&pick| u32::try_from(pick).ok().map(place)))
}

/// Combines `start` and then each lane in order. As in MLIR, a sum of floats starts by default from +0.
fn reduce<'c>(
    code: &Emitter<'c>,
    kind: &str,
    is_float: bool,
    vector: Val<'c>,
    start: Option<Val<'c>>,
) -> Option<Val<'c>> {
    if !is_float {
        let (intrinsic, name) = match kind {
            "maxsi" => ("smax", kind.to_owned()),
            "minsi" => ("smin", kind.to_owned()),
            "maxui" => ("umax", kind.to_owned()),
            "minui" => ("umin", kind.to_owned()),
            _ => (kind, format!("{kind}i")),
        };
        let reduced = code.intrinsic(&format!("vector.reduce.{intrinsic}"), &[vector]);
        return start.map_or(Some(reduced), |start| combine(code, &name, start, reduced));
    }
    let lanes = code.split(vector);
    let identity = |number| code.convert(code.float_like(code.widen(lanes[0]), number), lanes[0].get_type());
    let (name, start) = match kind {
        "add" => ("addf", start.or_else(|| Some(identity(0.0)))),
        "mul" => ("mulf", start.or_else(|| Some(identity(1.0)))),
        _ => (kind, start),
    };
    if let ("add" | "mul", Some(start), 32..) = (kind, start, width(vector.get_type())) {
        // This keeps the order too, but can make use of `reassoc`.
        let call =
            code.call_intrinsic(&format!("vector.reduce.f{kind}"), &[vector.get_type()], &[start, vector]);
        return Some(code.relaxed(result_of(call)));
    }
    let mut numbers = start.into_iter().chain(lanes);
    let first = numbers.next()?;
    numbers.try_fold(first, |so_far, number| combine(code, name, so_far, number))
}
