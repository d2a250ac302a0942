//! What the operations mean to the interpreter.

mod access;
mod allocation;
mod views;

use terrace_ir::interpret::{Flow, Machine, MemRef, Result, Stop};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Type, Value};

/// The size in bytes of an element of the memref.
fn element_size(m: &Machine<'_>, memref: Value) -> Result<u64> {
    let ty = m.ir().ty(memref);
    Ok(m.layout(ty.element().unwrap_or(ty))?.size)
}

fn check_sizes(sizes: &[i64]) -> Result {
    match sizes.iter().find(|&&size| size < 0) {
        Some(size) => Err(Stop::undefined(format_args!("the size {size} is negative"))),
        None => Ok(()),
    }
}

/// Whether the elements lie side by side in row-major order.
fn is_dense(memref: &MemRef) -> bool {
    let dense = MemRef::contiguous(memref.aligned, &memref.sizes).strides;
    (0..dense.len()).all(|dim| memref.sizes[dim] == 1 || memref.strides[dim] == dense[dim])
}

fn no_strides(memref: Type) -> Stop {
    Stop::unsupported(format_args!("'{memref}', whose layout has no strides"))
}

/// Sets `result`, once all that its type says is found to be true of `memref`.
fn give(m: &mut Machine<'_>, result: Value, mut memref: MemRef) -> Result<Flow> {
    check_sizes(&memref.sizes)?;
    let ty = m.ir().ty(result);
    if let Some(ranked) = ty.as_memref() {
        let (strides, offset) = ranked.strides_and_offset().ok_or_else(|| no_strides(ty))?;
        let is_empty = memref.sizes.contains(&0);
        // An offset or a stride that no access can use is whatever the type says.
        let settle = |what: &str, found: &mut i64, stated: i64, is_unused: bool| {
            if stated != DYNAMIC && std::mem::replace(found, stated) != stated && !is_unused {
                return Err(Stop::undefined(format_args!("the array does not have the {what} of '{ty}'")));
            }
            Ok(())
        };
        settle("rank", &mut (memref.sizes.len() as i64), ranked.rank() as i64, false)?;
        for (dim, &stride) in strides.iter().enumerate() {
            settle("sizes", &mut memref.sizes[dim], ranked.shape[dim], false)?;
            settle("strides", &mut memref.strides[dim], stride, is_empty || memref.sizes[dim] == 1)?;
        }
        settle("offset", &mut memref.offset, offset, is_empty)?;
    }
    m.set_memref(result, memref);
    Ok(Flow::Next)
}
