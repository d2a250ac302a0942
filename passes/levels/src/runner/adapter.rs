//! The body that joins a program's declaration of a utility to the library.
//!
//! A program may declare one with memrefs or, once lowered, with their fields or a pointer to them.
//! The library knows only a rank and a pointer to a descriptor.

use terrace_dialects::quad::is_ptr;
use terrace_ir::types::FunctionType;
use terrace_ir::{Type, TypeKind};

use super::catalogue::{POINTER, Parameter, Setting, Utility};

/// A function as text, unless the signature is not one that the utility can have.
pub(super) fn adapter(name: &str, signature: &FunctionType, utility: &Utility) -> Option<String> {
    let mut body = Body { inputs: &signature.inputs, ..Body::default() };
    utility.settings.iter().for_each(|setting| body.pass_setting(setting));
    for parameter in &utility.parameters {
        match *parameter {
            Parameter::Scalar(wanted) => {
                let (input, ty) = body.next_input()?;
                let value = body.convert(input, &ty.to_string(), wanted)?;
                body.pass(value, wanted);
            }
            Parameter::Array(rank) => body.pass_array(rank)?,
        }
    }
    if body.taken < signature.inputs.len() {
        return None;
    }
    let (arguments, types) = (body.arguments.join(", "), body.argument_types.join(", "));
    let result_type = utility.result.unwrap_or("()");
    let call = format!("func.call @runner.{}({arguments}) : ({types}) -> {result_type}", utility.function);
    let results: Vec<String> = signature.results.iter().map(Type::to_string).collect();
    match (&results[..], utility.result) {
        ([], _) => body.lines.extend([call, "return".into()]),
        ([declared], Some(given)) => {
            let result = body.define(&call);
            let result = body.convert(result, given, declared)?;
            body.lines.push(format!("return {result} : {declared}"));
        }
        _ => return None,
    }
    let inputs: Vec<String> =
        signature.inputs.iter().enumerate().map(|(n, ty)| format!("%in{n}: {ty}")).collect();
    let (inputs, results, lines) = (inputs.join(", "), results.join(", "), body.lines.join("\n"));
    Some(format!("func.func private @{name}({inputs}) -> ({results}) {{\n{lines}\n}}\n"))
}

#[derive(Default)]
struct Body<'a> {
    inputs: &'a [Type],
    /// How many of the inputs have been passed on.
    taken: usize,
    lines: Vec<String>,
    arguments: Vec<String>,
    argument_types: Vec<&'static str>,
}

impl Body<'_> {
    fn next_input(&mut self) -> Option<(String, Type)> {
        let input = (format!("%in{}", self.taken), *self.inputs.get(self.taken)?);
        self.taken += 1;
        Some(input)
    }

    fn define(&mut self, operation: &str) -> String {
        let value = format!("%v{}", self.lines.len());
        self.lines.push(format!("{value} = {operation}"));
        value
    }

    fn index(&mut self, number: usize) -> String {
        self.define(&format!("arith.constant {number} : index"))
    }

    fn word_after(&mut self, base: &str, words: usize) -> String {
        let words = self.index(words);
        self.define(&format!("quad.offset {base} + {words} * 8"))
    }

    fn pass(&mut self, value: String, ty: &'static str) {
        self.arguments.push(value);
        self.argument_types.push(ty);
    }

    /// Converts between types that C does not tell apart.
    fn convert(&mut self, value: String, from: &str, to: &str) -> Option<String> {
        let cast = match (from, to) {
            _ if from == to => return Some(value),
            ("index", "i64") | ("i64", "index") => "arith.index_cast",
            ("i16", "f16" | "bf16") => "arith.bitcast",
            _ => return None,
        };
        Some(self.define(&format!("{cast} {value} : {from} to {to}")))
    }

    fn pass_setting(&mut self, setting: &Setting) {
        let function = |name, ty| (format!("func.constant @runner.{name} : {ty}"), ty);
        let (operation, ty) = match *setting {
            Setting::Text(name) => (format!("quad.address @runner.{name}"), POINTER),
            Setting::Show(name) => function(name, "!show"),
            Setting::Compare(name) => function(name, "!compare"),
            Setting::Bytes(bytes) => (format!("arith.constant {bytes} : index"), "index"),
        };
        let value = self.define(&operation);
        self.pass(value, ty);
    }

    fn pass_array(&mut self, named_rank: Option<usize>) -> Option<()> {
        let (input, ty) = self.next_input()?;
        let fields_follow = |rank: usize| self.inputs.len() >= self.taken + 2 + 2 * rank;
        let (rank, descriptor) = match (ty.kind(), named_rank) {
            (TypeKind::MemRef(memref), _) => (self.index(memref.rank()), self.spill_memref(&input, ty)),
            (TypeKind::UnrankedMemRef(..), _) => {
                let address = self.spill_memref(&input, ty);
                self.load_unranked(&address)
            }
            (_, None) if is_ptr(ty) => self.load_unranked(&input),
            (_, None) => {
                let (descriptor, _) = self.next_input().filter(|&(_, ty)| is_ptr(ty))?;
                (self.convert(input, &ty.to_string(), "index")?, descriptor)
            }
            (_, Some(rank)) if is_ptr(ty) && fields_follow(rank) => {
                self.taken -= 1;
                (self.index(rank), self.spill_fields(3 + 2 * rank)?)
            }
            (_, Some(rank)) => is_ptr(ty).then(|| (self.index(rank), input))?,
        };
        self.pass(rank, "index");
        self.pass(descriptor, POINTER);
        Some(())
    }

    /// The address of a copy of the memref's descriptor.
    fn spill_memref(&mut self, memref: &str, ty: Type) -> String {
        let cell = self.define(&format!("memref.alloca() : memref<{ty}>"));
        self.lines.push(format!("memref.store {memref}, {cell}[] : memref<{ty}>"));
        let number =
            self.define(&format!("memref.extract_aligned_pointer_as_index {cell} : memref<{ty}> -> index"));
        self.define(&format!("quad.from_int {number}"))
    }

    /// The address of a descriptor made of the next inputs.
    fn spill_fields(&mut self, count: usize) -> Option<String> {
        let size = self.index(count * 8);
        let descriptor = self.define(&format!("quad.slot {size} align 8"));
        for word in 0..count {
            let (field, ty) =
                self.next_input().filter(|&(_, ty)| is_ptr(ty) || ty.bit_width() == Some(64))?;
            let address = self.word_after(&descriptor, word);
            self.lines.push(format!("quad.store {field}, {address} : {ty}"));
        }
        Some(descriptor)
    }

    fn load_unranked(&mut self, address: &str) -> (String, String) {
        let second = self.word_after(address, 1);
        (
            self.define(&format!("quad.load {address} : index")),
            self.define(&format!("quad.load {second} : {POINTER}")),
        )
    }
}
