//! The initial data of globals.

use inkwell::llvm_sys::LLVMOpcode::*;
use inkwell::llvm_sys::LLVMValueKind::*;
use terrace_ir::{AttrKind, Attribute, Float, Int, Type};

use super::symbols::is_code;
use super::types::has_same_layout;
use super::view::{Form, Item};
use super::{Said, Source, unsaid};

/// Entries, and how many bytes they cover.
#[derive(Default)]
struct Data {
    entries: Vec<Attribute>,
    end: u64,
}

/// The number of type `ty` that has these bits.
pub(super) fn number(bits: u128, ty: Type) -> Attribute {
    match ty.float_kind() {
        Some(kind) => Attribute::float(Float::from_bits(kind, bits & u128::MAX >> (128 - kind.width())), ty),
        None => Attribute::int(Int::new(ty.bit_width().expect("it is a number"), bits), ty),
    }
}

/// The bits of a constant that is a plain number. One that is undefined may as well be zero.
pub(super) fn bits_of(constant: Item) -> Option<u128> {
    match constant.kind() {
        LLVMConstantIntValueKind | LLVMConstantFPValueKind => Some(constant.bits()),
        LLVMUndefValueValueKind | LLVMPoisonValueKind => Some(0),
        _ => None,
    }
}

/// The first `count` elements of a constant as a `dense` attribute of type `ty`, if they are plain numbers.
pub(super) fn dense(constant: Item, count: u32, ty: Type) -> Option<Attribute> {
    let element = |index| Some(number(bits_of(constant.element(index)?)?, ty.scalar()));
    Some(Attribute::dense(ty, &(0..count).map(element).collect::<Option<Vec<_>>>()?))
}

impl Source<'_> {
    /// The entries of a `quad.global` that starts as `constant`.
    pub(super) fn initial_data(&self, constant: Item) -> Said<Vec<Attribute>> {
        let mut data = Data::default();
        self.lay_out(constant, 0, &mut data).map(|()| data.entries)
    }

    fn lay_out(&self, constant: Item, offset: u64, data: &mut Data) -> Said {
        let (context, ty) = (self.context, constant.ty());
        let entry = match (constant.kind(), ty.form()) {
            (LLVMConstantAggregateZeroValueKind | LLVMUndefValueValueKind | LLVMPoisonValueKind, _)
            | (LLVMConstantPointerNullValueKind, Form::Pointer) => return Ok(()),
            _ if let Some(bytes) = constant.string() => {
                context.attribute(AttrKind::String(bytes.into(), None))
            }
            (_, Form::Struct(fields)) => {
                return self.lay_out_parts(constant, fields.len() as u64, offset, data);
            }
            (LLVMConstantDataArrayValueKind, Form::Array(element, count @ ..=0xffff_ffff))
                if let Some(all) = dense(
                    constant,
                    count as u32,
                    context.tensor_type(&[count as i64], self.ty(element)?),
                ) =>
            {
                all
            }
            (_, Form::Array(_, count)) => return self.lay_out_parts(constant, count, offset, data),
            (_, Form::Vector(_, count)) => {
                let (vector, size) = (self.ty(ty)?, self.size_of(ty)?);
                let lanes = dense(constant, count, context.tensor_type(&[count.into()], vector.scalar()));
                let Some(lanes) = lanes.filter(|_| has_same_layout(vector)) else {
                    return unsaid(format_args!("initial data of type '{ty}'"));
                };
                // The padding after the last lane is left as a gap.
                let filled = vector.scalar().bit_width().map_or(size, |bits| u64::from(bits / 8 * count));
                self.push(lanes, offset..offset + filled, data);
                return Ok(());
            }
            (LLVMConstantIntValueKind | LLVMConstantFPValueKind, _) => {
                let ty = self.ty(ty)?;
                number(constant.bits(), ty)
            }
            _ => match self.address(constant).filter(|_| self.unit.size_of(ty) == Some(8)) {
                Some((None, address)) => context.i64_attr(address),
                Some((Some(symbol), 0)) => context.symbol_attr(self.name(symbol)),
                Some((Some(symbol), bytes)) => {
                    context.array_attr([context.symbol_attr(self.name(symbol)), context.i64_attr(bytes)])
                }
                None => return unsaid("initial data that is not a number or the address of a symbol"),
            },
        };
        self.push(entry, offset..offset + self.size_of(ty)?, data);
        Ok(())
    }

    fn lay_out_parts(&self, constant: Item, count: u64, offset: u64, data: &mut Data) -> Said {
        (0..count).try_for_each(|index| {
            let Some(part) = u32::try_from(index).ok().and_then(|index| constant.element(index)) else {
                return unsaid("the form of its initial data");
            };
            self.lay_out(part, offset + self.part_of(constant.ty(), index as u32)?.1, data)
        })
    }

    fn push(&self, entry: Attribute, bytes: std::ops::Range<u64>, data: &mut Data) {
        if bytes.start > data.end {
            let byte = self.context.int_type(8);
            let gap = self.context.tensor_type(&[(bytes.start - data.end).cast_signed()], byte);
            data.entries.push(Attribute::dense(gap, &[number(0, byte)]));
        }
        data.entries.push(entry);
        data.end = bytes.end;
    }

    /// A constant of 64 bits as a number, or as so many bytes after a symbol that the module can name.
    pub(super) fn address(&self, constant: Item) -> Option<(Option<Item>, i64)> {
        self.ty(constant.ty()).ok().filter(|ty| ty.is_address() || ty.int_width() == Some(64))?;
        if constant.is_symbol() {
            return match constant.kind() {
                _ if constant.name().starts_with(b"llvm.") => None,
                LLVMGlobalAliasValueKind | LLVMGlobalIFuncValueKind if !is_code(constant) => {
                    self.address(Some(constant).filter(|&alias| !self.may_be_replaced(alias))?.operand(0))
                }
                _ => Some((Some(constant), 0)),
            };
        } else if constant.is_zero() {
            return Some((None, 0));
        } else if let Some(number) = constant.small_int() {
            return Some((None, number));
        }
        let opcode = constant.opcode()?;
        let (symbol, start) = self.address(constant.operand(0))?;
        let distance = match opcode {
            LLVMPtrToInt | LLVMIntToPtr => 0,
            LLVMAdd => constant.operand(1).small_int()?,
            LLVMSub => constant.operand(1).small_int()?.wrapping_neg(),
            LLVMGetElementPtr => self.steps(constant).ok()?.into_iter().try_fold(0_i64, |sum, step| {
                Some(sum.wrapping_add(step.constant()?.wrapping_mul(step.scale.cast_signed())))
            })?,
            _ => return None,
        };
        Some((symbol, start.wrapping_add(distance)))
    }
}
