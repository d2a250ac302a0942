//! The C types of values, functions and calls.

use terrace_dialects::func::{Func, is_variadic};
use terrace_ir::{Attribute, FloatKind, Ir, Op, Result, Type};

use super::Unit;
use crate::body::Pointees;
use crate::types::{CType, Element, Pointee, Signature};

const MAX_LANES: i64 = 1 << 14;

pub(crate) fn lanes(ty: Type) -> i64 {
    ty.shape().and_then(|shape| shape.first().copied()).unwrap_or(1)
}

/// A word for a type that C can hold.
fn tag(ty: Type) -> String {
    let scalar = if ty.scalar().is_address() { "ptr".to_owned() } else { ty.scalar().to_string() };
    if ty.as_vector().is_some() { format!("{scalar}x{}", lanes(ty)) } else { scalar }
}

/// Whether native code passes values of the type in another way than the C type that holds them.
fn is_foreign(ty: Type) -> bool {
    let is_pair_of_floats = ty.shape() == Some(&[2]) && ty.scalar().float_kind() == Some(FloatKind::F32);
    ty.as_vector().is_some() && !is_pair_of_floats || ty.float_kind().is_some() && ty.bit_width() == Some(16)
}

impl Unit<'_> {
    /// That of a function which the module only declares.
    pub(super) fn external_signature(&self, func: Func) -> Result<Signature> {
        let (ir, types) = (self.ir, func.types(self.ir));
        let signature = self.signature(ir, func.into(), &types.inputs, &types.results)?;
        let refuse =
            |what| Err(ir.error(func, format_args!("cannot be called from C, which has no way to {what}")));
        match types.inputs.iter().chain(&types.results).find(|&&ty| is_foreign(ty)) {
            Some(ty) => refuse(format!("pass '{ty}'")),
            None if types.results.len() > 2 => refuse("take its results".to_owned()),
            None => Ok(signature),
        }
    }

    /// That of a definition, whose pointers point to what it reads and writes through them.
    pub(super) fn own_signature(&self, func: Func, name: &str) -> Result<Signature> {
        let (types, body) =
            (func.types(self.ir), self.ir.nested(func.into()).expect("a function is isolated"));
        let mut signature = self.signature(self.ir, func.into(), &types.inputs, &types.results)?;
        let (mut pointees, arguments) =
            (Pointees::default(), body.region_arguments(body.regions(body.root())[0]));
        for (parameter, &argument) in signature.parameters.iter_mut().zip(arguments) {
            if let CType::Pointer(pointee) = parameter {
                *pointee =
                    if name == "main" { Pointee::of(Element::STRING) } else { pointees.of(body, argument) };
            }
        }
        Ok(signature)
    }

    /// The signature that a function or a call has.
    pub fn signature(&self, ir: &Ir, op: Op, inputs: &[Type], results: &[Type]) -> Result<Signature> {
        if ir.attribute(op, "llvm.convention").is_some() {
            return Err(ir.error(op, "cannot be written as C with this calling convention"));
        }
        let passed = |list: &str, index: usize, ty| {
            let all = ir.attribute(op, list).or_else(|| ir.attribute(op, &format!("llvm.{list}")));
            let stated = |name| all?.as_array()?.get(index)?.get(name);
            let number = |name| stated(name).and_then(Attribute::as_i64);
            match (self.ty(ir, op, ty)?, number("llvm.byval")) {
                (CType::Int { width, .. }, _) if stated("llvm.zeroext").is_some() => {
                    Ok(CType::Int { width, is_unsigned: true })
                }
                (CType::Pointer(_), Some(size)) => {
                    self.copied_type(ir, op, size, number("llvm.align").unwrap_or(8))
                }
                (ty, _) => Ok(ty),
            }
        };
        let parameters =
            (0..).zip(inputs).map(|(index, &ty)| passed("arg_attrs", index, ty)).collect::<Result<_>>()?;
        let result = match *results {
            [] => CType::Void,
            [only] => passed("res_attrs", 0, only)?,
            _ => {
                let fields = results.iter().map(|&ty| self.ty(ir, op, ty)).collect::<Result<Vec<_>>>()?;
                let tags: Vec<String> = results.iter().map(|&ty| tag(ty)).collect();
                let fields: String =
                    (0..).zip(fields).map(|(at, ty)| ty.declare(&format!("r{at}; "))).collect();
                self.define_struct(format!("results_{}_t", tags.join("_")), &fields)
            }
        };
        Ok(Signature { result, parameters, is_variadic: is_variadic(ir, op) })
    }

    /// A struct that is passed in memory, as one is if it is large, or has a member out of line.
    fn copied_type(&self, ir: &Ir, op: Op, size: i64, align: i64) -> Result<CType> {
        let name = format!("copy_{size}_{align}_t");
        Ok(match size {
            17.. => self.define_struct(name, &format!("_Alignas({align}) char bytes[{size}]; ")),
            3.. if align <= 8 => {
                let rest = if size > 3 { format!("char rest[{}]; ", size - 3) } else { String::new() };
                self.define_struct(name, &format!("char first; short second __attribute__((packed)); {rest}"))
            }
            16 => self.define_struct(name, "long double only; "),
            _ => {
                return Err(ir.error(
                    op,
                    format_args!("cannot be written as C, which does not pass {size} bytes in memory"),
                ));
            }
        })
    }

    /// The type that holds a value. `op` is blamed if there is none.
    pub fn ty(&self, ir: &Ir, op: Op, ty: Type) -> Result<CType> {
        let refuse =
            |why: &str| ir.error(op, format_args!("cannot be written as C with a value of type '{ty}'{why}"));
        let lane = CType::of_scalar(ty.as_vector().map_or(ty, |vector| vector.element)).map_err(refuse)?;
        let Some(vector) = ty.as_vector() else { return Ok(lane) };
        if vector.shape.len() > 1 || vector.scalable.contains(&true) || lanes(ty) > MAX_LANES {
            return Err(refuse(&format!(
                ": a vector must have one fixed dimension of at most {MAX_LANES} lanes"
            )));
        }
        Ok(self.define_struct(format!("{}_t", tag(ty)), &lane.declare(&format!("lane[{}]; ", lanes(ty)))))
    }

    fn define_struct(&self, name: String, fields: &str) -> CType {
        self.structs.borrow_mut().insert(format!("typedef struct {{ {fields}}} {name};\n"));
        CType::Struct(name)
    }
}
