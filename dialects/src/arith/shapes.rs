//! Declares the many operations of `arith` and `math` that differ only in name, traits and meaning.
//!
//! Each entry is `Type("name", Traits) = |operands| meaning;`. The operands, which are named as the closure's
//! parameters are, and the result all have one type.

/// Operations on one or two integers.
macro_rules! int_ops {
    (@declare $syntax:literal $(#[$doc:meta])* $op:ident($($argument:tt)*) |$($operand:ident),*| $meaning:expr) => {
        $(#[$doc])*
        #[terrace_ir::op($($argument)*, syntax = $syntax, Elementwise, SameType, terrace_ir::Evaluate)]
        pub struct $op {
            $($operand: In<terrace_ir::constraint::IntLike>,)*
            result: Out<terrace_ir::constraint::IntLike>,
        }

        #[terrace_ir::evaluate]
        impl terrace_ir::Evaluate for $op {
            fn evaluate($($operand: terrace_ir::Int),*) -> terrace_ir::Int {
                $meaning
            }
        }
    };
    ($($(#[$doc:meta])* $op:ident $arguments:tt = |$operand:ident| $meaning:expr;)*) => {$(
        int_ops!(@declare "$operand attr-dict `:` type($result)" $(#[$doc])* $op $arguments |$operand| $meaning);
    )*};
    ($($(#[$doc:meta])* $op:ident $arguments:tt = |$lhs:ident, $rhs:ident| $meaning:expr;)*) => {$(
        int_ops!(@declare "$lhs `,` $rhs attr-dict `:` type($result)" $(#[$doc])* $op $arguments |$lhs, $rhs| $meaning);
    )*};
}

/// Pure operations on floats, with `fastmath` flags. The list starts with the syntax that they share, or with
/// `unary` or `binary` for the usual one. A meaning may use `?` where it cannot be computed.
macro_rules! float_ops {
    (unary; $($entries:tt)*) => {
        float_ops!("$operand (`fastmath` `` $fastmath^)? attr-dict `:` type($result)"; $($entries)*);
    };
    (binary; $($entries:tt)*) => {
        float_ops!("$lhs `,` $rhs (`fastmath` `` $fastmath^)? attr-dict `:` type($result)"; $($entries)*);
    };
    ($syntax:literal; $($(#[$doc:meta])* $op:ident($($argument:tt)*) = |$($operand:ident),*| $meaning:expr;)*) => {$(
        $(#[$doc])*
        #[terrace_ir::op($($argument)*, syntax = $syntax, Pure, Elementwise, SameType, terrace_ir::Evaluate)]
        pub struct $op {
            $($operand: In<terrace_ir::constraint::FloatLike>,)*
            #[default($crate::arith::FastMath::NONE)]
            fastmath: Attr<$crate::arith::FastMath>,
            result: Out<terrace_ir::constraint::FloatLike>,
        }

        #[terrace_ir::evaluate]
        impl terrace_ir::Evaluate for $op {
            fn evaluate(
                $($operand: terrace_ir::Float,)*
                fastmath: $crate::arith::FastMath,
            ) -> Result<Option<terrace_ir::Float>, terrace_ir::Unsupported> {
                Ok(fastmath.check(&[$($operand),*], $meaning))
            }
        }
    )*};
}

/// An operation with the fields of `arith.addi`. Its meaning is stated apart.
macro_rules! wrapping_op {
    ($(#[$doc:meta])* $op:ident($($argument:tt)*)) => {
        $(#[$doc])*
        #[terrace_ir::op(
            $($argument)*,
            syntax = "$lhs `,` $rhs (`overflow` `` $overflow^)? attr-dict `:` type($result)",
            Elementwise, SameType, terrace_ir::Evaluate
        )]
        pub struct $op {
            lhs: In<terrace_ir::constraint::IntLike>,
            rhs: In<terrace_ir::constraint::IntLike>,
            #[name = "overflowFlags"]
            #[default($crate::arith::Overflow::NONE)]
            overflow: Attr<$crate::arith::Overflow>,
            result: Out<terrace_ir::constraint::IntLike>,
        }
    };
}

/// An operation on two integers that may be `exact`. Its meaning is stated apart.
macro_rules! exact_op {
    ($(#[$doc:meta])* $op:ident($($argument:tt)*)) => {
        $(#[$doc])*
        #[terrace_ir::op(
            $($argument)*,
            syntax = "$lhs `,` $rhs (`exact` $exact^)? attr-dict `:` type($result)",
            Elementwise, SameType, terrace_ir::Evaluate
        )]
        pub struct $op {
            lhs: In<terrace_ir::constraint::IntLike>,
            rhs: In<terrace_ir::constraint::IntLike>,
            #[name = "isExact"]
            exact: Flag,
            result: Out<terrace_ir::constraint::IntLike>,
        }
    };
}

pub(super) use {exact_op, wrapping_op};
pub(crate) use {float_ops, int_ops};
