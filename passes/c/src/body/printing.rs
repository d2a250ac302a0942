//! Printing, trapping, and the `main` that starts a program.

use terrace_dialects::func::Func;
use terrace_dialects::{cf, quad, vector};
use terrace_ir::{FloatKind, Op, OpKind, Result, Type};

use super::Body;
use super::format::Format;
use crate::expr::{Expr, string_literal};
use crate::integer::index;
use crate::types::{CType, Signature};
use crate::unit::{Shape, Unit};

/// A `main` that calls the entry. It prints the result as mlir-runner does, unless that is an `i32`.
pub(crate) fn write_main(unit: &Unit<'_>, entry: Func) -> Result<String> {
    let (ir, symbol) = (unit.ir, &unit.symbols[entry.sym_name(unit.ir)]);
    let Shape::Function(Signature { result, .. }) = &symbol.shape else {
        unreachable!("an entry is a function")
    };
    let signature = Signature { result: CType::Void, parameters: Vec::new(), is_variadic: false };
    let mut body = Body::new(unit, ir.nested(entry.op()).expect("a function is isolated"), &signature);
    let call = Expr::call(&symbol.name, &[]).typed(result);
    body.braced("int main(void)", |body| {
        match entry.types(ir).results.first() {
            Some(ty) if ty.int_width() == Some(32) => {
                body.statement(format_args!("return {call}"));
                return Ok(());
            }
            Some(&ty) => body.print_number(&call, ty, !ty.is_bool() && !ty.is_unsigned_int(), ["e", "\n"])?,
            None => body.statement(call),
        }
        body.statement("return 0");
        Ok(())
    })?;
    Ok(body.text)
}

fn literal_format(text: &[u8]) -> Vec<u8> {
    text.iter()
        .filter(|&&byte| byte != 0)
        .flat_map(|&byte| vec![byte; if byte == b'%' { 2 } else { 1 }])
        .collect()
}

impl Body<'_> {
    fn printf(&mut self, format: &[u8], arguments: &[Expr]) -> Result {
        if !format.is_empty() {
            self.statement(Expr::call(
                self.unit.library("printf")?,
                &[&[string_literal(format)], arguments].concat(),
            ));
        }
        Ok(())
    }

    /// Prints a number, a float by this conversion, and then text that has no `%`.
    fn print_number(
        &mut self,
        number: &Expr,
        ty: Type,
        is_signed: bool,
        [conversion, after]: [&str; 2],
    ) -> Result {
        if let Some(format) = Format::of(ty) {
            let number = if ty.float_kind() == Some(FloatKind::F80) {
                number.cast("double")
            } else {
                format.widen(number)
            };
            return self.printf(format!("%{conversion}{after}").as_bytes(), &[number]);
        }
        let (conversion, number) = match (number.width(), is_signed) {
            (..=32, true) => ("d", number.widened(true)),
            (..=32, false) => ("u", number.widened(false)),
            (..=64, true) => ("lld", number.signed().cast("long long")),
            (..=64, false) => ("llu", number.unsigned().cast("unsigned long long")),
            _ => {
                self.statement(Expr::call(
                    super::integers::helper("print", 128, is_signed),
                    &[number.read(is_signed)],
                ));
                return self.printf(after.as_bytes(), &[]);
            }
        };
        self.printf(format!("%{conversion}{after}").as_bytes(), &[number])
    }

    pub(super) fn print(&mut self, op: vector::Print) -> Result {
        let ir = self.ir;
        if let Some(text) = op.string(ir) {
            return self.printf(&literal_format(text.split(|&byte| byte == 0).next().unwrap_or(text)), &[]);
        }
        let ending = op.punctuation(ir).text();
        let Some(value) = op.source(ir) else { return self.printf(ending.as_bytes(), &[]) };
        let ty = ir.ty(value);
        let is_signed = vector::Print::is_signed(ty.scalar());
        if ty.as_vector().is_none() {
            return self.print_number(&self.get(value), ty, is_signed, ["g", ending]);
        } else if ty.scalar().bit_width().is_none() {
            return Err(super::unwritable(ir, op.op()));
        }
        self.each_lane(ty, 0, |body, lane| {
            let [opening, comma] = ["( ", ", "].map(|text| string_literal(text.as_bytes()));
            body.printf(b"%s", &[lane.compare("==", &index(0)).choose(&opening, &comma)])?;
            body.print_number(&body.get(value), ty, is_signed, ["g", ""])
        })?;
        self.printf(format!(" ){ending}").as_bytes(), &[])
    }

    /// What a message about the operation starts with.
    pub(super) fn place(&self, op: Op) -> String {
        let position = self.ir.location(op).position(self.ir.context());
        position.map_or_else(String::new, |at| format!("{}:{}:{}: ", at.file, at.line, at.column))
    }

    fn trap_unless(&mut self, op: Op, condition: &Expr, format: &[u8], numbers: [Expr; 2]) -> Result {
        let format = [&literal_format(self.place(op).as_bytes())[..], b"error: ", format, b"\n"].concat();
        let call = Expr::call("trap_with", &[&[string_literal(&format)], &numbers[..]].concat());
        self.statement(format_args!("if ({}) {call}", condition.not()));
        Ok(())
    }

    pub(super) fn assert(&mut self, op: Op) -> Result {
        let assert = cf::Assert::wrap(op);
        let message = literal_format(&[b"assertion failed: ", assert.msg(self.ir)].concat());
        self.trap_unless(op, &self.get(assert.condition(self.ir)).unsigned(), &message, [index(0), index(0)])
    }

    pub(super) fn check(&mut self, op: quad::Check) -> Result {
        let [index, bound] = [op.index(self.ir), op.bound(self.ir)].map(|value| self.get(value));
        let is_inside = index.unsigned().compare("<", &bound.unsigned());
        self.trap_unless(op.op(), &is_inside, b"range check failed: %lld is not in [0, %lld)", [index, bound])
    }
}
