//! A C header for a module's public functions, made from their signatures before lowering.

use std::fmt::Write;

use indexmap::IndexSet;
use terrace_dialects::func::Func;
use terrace_dialects::quad;
use terrace_ir::types::Signedness;
use terrace_ir::{FloatKind, Ir, Type, TypeKind};

use crate::translate::public_definitions;

const OPENING: &str = "/* The public functions of a Terrace module. */\n#pragma once\n\n#include <stdbool.h>\n#include <stdint.h>\n";
const OPEN_C: &str = "\n#ifdef __cplusplus\nextern \"C\" {\n#endif\n\n";
const CLOSE_C: &str = "\n#ifdef __cplusplus\n}\n#endif\n";
const KEYWORDS: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double \
    else enum extern false float for goto if inline int long nullptr register restrict return short signed sizeof \
    static static_assert struct switch thread_local true typedef typeof union unsigned void volatile while";

/// A header for C and C++ that declares the module's public functions, their `_mlir_ciface_` forms and the
/// structs those take. A comment stands for each function that C has no way to call, and says why.
pub fn c_header(module: &Ir) -> String {
    let (mut header, mut prototypes) = (Header::default(), String::new());
    for (name, op) in public_definitions(module) {
        let Some(func) = module.cast::<Func>(op) else { continue };
        let (inputs, results) = (&func.types(module).inputs, &func.types(module).results);
        let mut declare = |name: &str, prototype: Result<String, String>| {
            let line = check_name(name).and(prototype).unwrap_or_else(|why| {
                format!(
                    "/* {} */",
                    format!("{name:?} is not declared: {why}.").replace("*/", "* /").replace("/*", "/ *")
                )
            });
            // Writing to a string cannot fail.
            let _ = writeln!(prototypes, "{line}");
        };
        declare(name, header.plain(name, inputs, results));
        if module.attribute(op, "llvm.emit_c_interface").is_some() {
            let name = format!("_mlir_ciface_{name}");
            declare(&name, header.interface(&name, inputs, results));
        }
    }
    let structs: String = header.definitions.into_iter().collect();
    [OPENING, &structs, OPEN_C, &prototypes, CLOSE_C].concat()
}

fn check_name(name: &str) -> Result<(), String> {
    let is_identifier = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    match name {
        "main" => Err("the name is that of C's own entry point".to_owned()),
        _ if is_identifier && KEYWORDS.split(' ').all(|keyword| keyword != name) => Ok(()),
        _ => Err("C does not allow the name".to_owned()),
    }
}

fn is_memref(ty: Type) -> bool {
    matches!(ty.kind(), TypeKind::MemRef(_) | TypeKind::UnrankedMemRef(..))
}

fn prototype(result: &str, name: &str, parameters: &[String]) -> String {
    let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
    format!("{}({parameters});", declaration(result, name))
}

fn declaration(ty: &str, name: &str) -> String {
    if ty.ends_with('*') { format!("{ty}{name}") } else { format!("{ty} {name}") }
}

/// The types defined so far. Each method gives C text, or why there is none.
#[derive(Default)]
struct Header {
    definitions: IndexSet<String>,
}

impl Header {
    /// Defines a type under a guard, so that the headers of two modules can be used together.
    fn define(&mut self, name: String, definition: &str) -> String {
        let guard = format!("TERRACE_DEFINED_{name}");
        self.definitions.insert(format!("\n#ifndef {guard}\n#define {guard}\n{definition}\n#endif\n"));
        name
    }

    fn define_struct(&mut self, name: String, fields: &[String]) -> String {
        let fields: String = fields.iter().map(|field| format!("  {field};\n")).collect();
        let definition = format!("typedef struct {{\n{fields}}} {name};");
        self.define(name, &definition)
    }

    /// The type of a number or a pointer, or of the descriptor of a memref.
    fn ty(&mut self, ty: Type) -> Result<String, String> {
        Ok(match *ty.kind() {
            TypeKind::Integer(1, Signedness::Signless | Signedness::Unsigned) => "bool".to_owned(),
            TypeKind::Integer(width @ (8 | 16 | 32 | 64), Signedness::Unsigned) => format!("uint{width}_t"),
            TypeKind::Integer(width @ (8 | 16 | 32 | 64), _) => format!("int{width}_t"),
            TypeKind::Integer(128, Signedness::Unsigned) => "__uint128_t".to_owned(),
            TypeKind::Integer(128, _) => "__int128_t".to_owned(),
            TypeKind::Index => "intptr_t".to_owned(),
            TypeKind::Float(FloatKind::F16) => "_Float16".to_owned(),
            TypeKind::Float(FloatKind::BF16) => "__bf16".to_owned(),
            TypeKind::Float(FloatKind::F32) => "float".to_owned(),
            TypeKind::Float(FloatKind::F64) => "double".to_owned(),
            TypeKind::MemRef(ref memref) => {
                let (pointer, tag) = self.pointer_to(memref.element);
                let mut fields = vec![
                    format!("{pointer}allocated"),
                    format!("{pointer}aligned"),
                    "intptr_t offset".to_owned(),
                ];
                let rank = memref.rank();
                fields.extend(
                    ["sizes", "strides"]
                        .iter()
                        .filter(|_| rank > 0)
                        .map(|name| format!("intptr_t {name}[{rank}]")),
                );
                self.define_struct(format!("MemRef{rank}D_{tag}"), &fields)
            }
            TypeKind::UnrankedMemRef(..) => self.define_struct(
                "UnrankedMemRef".to_owned(),
                &["intptr_t rank".to_owned(), "void *descriptor".to_owned()],
            ),
            TypeKind::Function(_) => "void *".to_owned(),
            _ if quad::is_ptr(ty) => "void *".to_owned(),
            _ => return Err(format!("C has no type for '{ty}'")),
        })
    }

    /// The type of a pointer to the elements of a memref, and a word for them.
    fn pointer_to(&mut self, element: Type) -> (String, String) {
        match element.float_kind() {
            // Few compilers have these types, and their bits can be passed without them.
            Some(FloatKind::F16 | FloatKind::BF16) => ("uint16_t *".to_owned(), element.to_string()),
            _ => match element.bit_width().and_then(|_| self.ty(element).ok()) {
                Some(ty) => (format!("{ty} *"), element.to_string()),
                None => ("void *".to_owned(), "any".to_owned()),
            },
        }
    }

    /// The function itself, which takes the fields of each descriptor one by one.
    fn plain(&mut self, name: &str, inputs: &[Type], results: &[Type]) -> Result<String, String> {
        let result = match *results {
            [] => "void".to_owned(),
            [result] if !is_memref(result) => self.ty(result)?,
            _ => return Err("C can receive its results only through llvm.emit_c_interface".to_owned()),
        };
        let mut parameters = Vec::new();
        for (index, &ty) in inputs.iter().enumerate() {
            let number = |field: &str| format!("intptr_t arg{index}_{field}");
            match ty.kind() {
                TypeKind::MemRef(memref) => {
                    let (pointer, _) = self.pointer_to(memref.element);
                    parameters
                        .extend(["allocated", "aligned"].map(|field| format!("{pointer}arg{index}_{field}")));
                    parameters.push(number("offset"));
                    for field in ["size", "stride"] {
                        parameters.extend(
                            (0..memref.rank()).map(|dimension| number(&format!("{field}{dimension}"))),
                        );
                    }
                }
                TypeKind::UnrankedMemRef(..) => {
                    parameters.extend([number("rank"), format!("void *arg{index}_descriptor")])
                }
                _ => parameters.push(declaration(&self.ty(ty)?, &format!("arg{index}"))),
            }
        }
        Ok(prototype(&result, name, &parameters))
    }

    /// The form that takes descriptors by address, and writes a descriptor or several results to one.
    fn interface(&mut self, name: &str, inputs: &[Type], results: &[Type]) -> Result<String, String> {
        check_name(name)?;
        let (mut result, mut parameters) = ("void".to_owned(), Vec::new());
        match *results {
            [] => {}
            [only] if is_memref(only) => parameters.push(format!("{} *result", self.ty(only)?)),
            [only] => result = self.ty(only)?,
            _ => {
                let field = |(index, &ty)| Ok(declaration(&self.ty(ty)?, &format!("result{index}")));
                let fields = results.iter().enumerate().map(field).collect::<Result<Vec<_>, String>>()?;
                let ty = self
                    .define_struct(format!("{}_results", name.trim_start_matches("_mlir_ciface_")), &fields);
                parameters.push(format!("{ty} *results"));
            }
        }
        for (index, &ty) in inputs.iter().enumerate() {
            let star = if is_memref(ty) { "*" } else { "" };
            parameters.push(declaration(&self.ty(ty)?, &format!("{star}arg{index}")));
        }
        Ok(prototype(&result, name, &parameters))
    }
}
