//! Parameters, calls and returns.

use terrace_dialects::{func, quad};
use terrace_ir::{AnyCall, Attribute, Callee, Ir, Op, Result, Value};

use super::{Body, Variable, unwritable};
use crate::expr::{Expr, Kind, listed};
use crate::types::{CType, Pointee, Signature};
use crate::unit::Shape;

/// What follows a memref's name in those of the parts of its descriptor.
fn part_suffix(part: usize, parts: usize) -> String {
    let rank = parts.saturating_sub(3) / 2;
    match part {
        _ if parts < 3 || parts.is_multiple_of(2) => String::new(),
        0 => "_allocated".to_owned(),
        1 => String::new(),
        2 => "_offset".to_owned(),
        _ if part < 3 + rank => format!("_size{}", part - 3),
        _ => format!("_stride{}", part - 3 - rank),
    }
}

/// The name of the function that a value is the address of.
fn named_by(ir: &Ir, callee: Value) -> Option<&'static str> {
    let address = ir.defined_by::<quad::Address>(callee).map(|address| address.symbol(ir));
    address.or_else(|| Some(ir.defined_by::<func::Constant>(callee)?.value(ir))).map(|name| name.as_str())
}

/// An argument, in exactly the type that it is passed as if there is no prototype to convert it.
fn passed(argument: &Expr, ty: &CType, is_declared: bool) -> Expr {
    match (&argument.kind, ty) {
        (Kind::Pointer(_), CType::Struct(name)) => argument.cast(format_args!("const {name} *")).unary("*"),
        (Kind::Int(_), &CType::Int { is_unsigned, .. }) if !is_declared => argument.widened(!is_unsigned),
        (Kind::Pointer(_), _) if !is_declared => argument.clone(),
        _ => argument.converted(ty),
    }
}

impl Body<'_> {
    /// Names the parameters, and gives their declarations.
    pub(super) fn receive_parameters(&mut self) -> Vec<String> {
        let (ir, root) = (self.ir, self.ir.root());
        let arguments = ir.region_arguments(ir.regions(root)[0]);
        let is_restricted =
            |index: usize| ir.attribute(root, "arg_attrs")?.as_array()?.get(index)?.get("llvm.noalias");
        let mut declarations = Vec::new();
        // The parts of one memref have one location.
        for parts in
            arguments.chunk_by(|&first, &second| ir.value_location(first) == ir.value_location(second))
        {
            let stem = self.unit.source.name_of(ir, parts[0]).unwrap_or("arg");
            let is_descriptor =
                parts.len() > 2 && (0..parts.len()).all(|at| ir.ty(parts[at]).is_address() == (at < 2));
            for (part, &argument) in parts.iter().enumerate() {
                let suffix = if is_descriptor { part_suffix(part, parts.len()) } else { String::new() };
                let (name, ty) = (
                    self.names.fresh(&format!("{stem}{suffix}")),
                    self.signature.parameters[declarations.len()].clone(),
                );
                let qualifier =
                    if is_restricted(declarations.len()).is_some() && matches!(ty, CType::Pointer(_)) {
                        "restrict "
                    } else {
                        ""
                    };
                declarations.push(ty.declare(&format!("{qualifier}{name}")));
                self.values[argument] = Some(match ty {
                    CType::Struct(_) if ir.ty(argument).is_address() => {
                        Expr::atom(&name).unary("&").cast("void *").typed(&CType::POINTER)
                    }
                    _ => Variable { name: name.clone(), ty }.expr(),
                });
                self.last_parameter = name;
            }
        }
        declarations
    }

    pub(super) fn call(&mut self, op: Op) -> Result {
        let ir = self.ir;
        let call = AnyCall::of(ir, op).ok_or_else(|| unwritable(ir, op))?;
        let arguments = &ir.operands(op)[call.argument_range(ir)];
        let (name, address) = match call.target(ir) {
            Callee::Value(address) => (named_by(ir, address), Some(address)),
            _ => (ir.cast::<func::Call>(op).map(|call| call.callee(ir).as_str()), None),
        };
        if let Some((intrinsic, constants)) = name.and_then(|name| self.unit.intrinsic(name)) {
            return self.intrinsic(op, intrinsic, constants);
        }
        let own = self.unit.signature(ir, op, &ir.types(arguments), &ir.types(ir.results(op)))?;
        let fixed = ir.attribute(op, "variadic").and_then(Attribute::as_i64).map(|fixed| fixed as usize);
        let symbol = name.map(|name| self.unit.symbol(ir, op, name)).transpose()?;
        let fits = |declared: &Signature| {
            let is_like = |(first, second): (&CType, &CType)| {
                first.is_passed_like(second) || address.is_none() && matches!(first, CType::Struct(_))
            };
            let has_all = if declared.is_variadic {
                declared.parameters.len() <= arguments.len()
            } else {
                declared.parameters.len() == arguments.len()
            };
            has_all
                && declared.parameters.iter().zip(&own.parameters).all(is_like)
                && (own.result == CType::Void || declared.result.is_passed_like(&own.result))
        };
        let (callee, signature) = match symbol.map(|symbol| (symbol, &symbol.shape)) {
            Some((symbol, Shape::Function(declared))) if fits(declared) => {
                (symbol.name.clone(), declared.clone())
            }
            _ => {
                let parameters = own.parameters[..fixed.unwrap_or(arguments.len())].to_vec();
                let signature =
                    Signature { result: own.result.clone(), parameters, is_variadic: fixed.is_some() };
                let address = symbol
                    .map(|symbol| symbol.address())
                    .or(address.map(|address| self.get(address)))
                    .ok_or_else(|| unwritable(ir, op))?;
                (
                    address
                        .pointing_to(&Pointee::VOID)
                        .cast(signature.declare("(*)", &signature.parameters))
                        .primary(),
                    signature,
                )
            }
        };
        let pass = |(index, &argument): (usize, &Value)| {
            let declared = signature.parameters.get(index);
            passed(&self.get(argument), declared.unwrap_or(&own.parameters[index]), declared.is_some())
        };
        let call = Expr::call(callee, &arguments.iter().enumerate().map(pass).collect::<Vec<_>>())
            .typed(&signature.result);
        if !ir.results(op).iter().any(|result| ir.is_used(result)) {
            self.statement(call);
            return Ok(());
        } else if ir.results(op).len() == 1 {
            return self.define(op, 0, call);
        }
        let results = self.temporary("results", signature.result, Some(&call)).name;
        for (index, result) in ir.results(op).iter().enumerate() {
            self.define(
                op,
                index,
                Expr::atom(format!("{results}.r{index}")).typed(&self.unit.ty(ir, op, ir.ty(result))?),
            )?;
        }
        Ok(())
    }

    /// Without OpenMP, the loop makes the calls one after another.
    pub(super) fn fork(&mut self, fork: terrace_dialects::quad::Fork) -> Result {
        let (ir, op) = (self.ir, fork.into());
        let symbol = self.unit.symbol(ir, op, fork.callee(ir).as_str())?;
        let Shape::Function(declared) = &symbol.shape else { return Err(unwritable(ir, op)) };
        let (threads, ty) = (self.get(fork.threads(ir)), self.type_of(op, fork.threads(ir))?);
        let (threads, thread) = (
            self.temporary("threads", ty.clone(), Some(&threads)).name,
            self.temporary("thread", ty, None).name,
        );
        let rest = fork.arguments(ir).iter().zip(&declared.parameters[1..]);
        let rest = rest.map(|(&argument, ty)| passed(&self.get(argument), ty, true));
        let arguments: Vec<Expr> = [Expr::atom(&thread)].into_iter().chain(rest).collect();
        self.line("#ifdef _OPENMP");
        self.line(format_args!("#pragma omp parallel for num_threads({threads}) schedule(static, 1)"));
        self.line("#endif");
        self.braced(format_args!("for ({thread} = 0; {thread} < {threads}; {thread}++)"), |body| {
            body.statement(Expr::call(symbol.name.clone(), &arguments));
            Ok(())
        })
    }

    pub(super) fn return_from(&mut self, op: Op) -> Result {
        let (ir, ty) = (self.ir, &self.signature.result);
        let mut value = match ir.operands(op) {
            [] => None,
            &[only] => Some(self.get(only).converted(ty)),
            several => {
                let field =
                    |&value: &Value| Ok(self.get(value).converted(&self.unit.ty(ir, op, ir.ty(value))?));
                Some(Expr::atom(format!(
                    "({ty}){{{}}}",
                    listed(several.iter().map(field).collect::<Result<Vec<_>>>()?)
                )))
            }
        };
        if self.frame.is_some() {
            value = value.map(|value| self.temporary("result", ty.clone(), Some(&value)).expr());
            self.pop_frame(&Expr::atom("NULL"));
        }
        match value {
            Some(value) => self.statement(format_args!("return {value}")),
            None if ir.parent_region(op).is_some_and(|region| ir.blocks(region).nth(1).is_none()) => {}
            None => self.statement("return"),
        }
        Ok(())
    }
}
