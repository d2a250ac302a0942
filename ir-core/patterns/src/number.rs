//! The arithmetic on constants that a rule does as it is applied.

use std::cmp::Ordering;

use terrace_ir::types::element_count;
use terrace_ir::{AttrKind, Attribute, Float, Int, Scalar, Type};

use crate::tree::{Case, Expr, ExprKind, Function, Literal, NodeId, Origin, Setting, TypeTest, TypeVar};

/// What is known of the place where a rule is tried.
pub trait Known {
    /// The rule.
    fn case(&self) -> &Case;
    /// The type of a matched value.
    fn node_type(&self, node: NodeId) -> Type;
    /// The number in every lane of a matched value.
    fn constant(&self, node: NodeId) -> Option<Scalar>;
    /// What an attribute variable stands for.
    fn attribute(&self, variable: usize) -> Option<Attribute>;
    /// Whether a matched value has just one use.
    fn has_one_use(&self, node: NodeId) -> Option<bool>;
    /// Whether a matched value is a constant of any sort.
    fn is_constant(&self, node: NodeId) -> Option<bool>;

    /// The type that comes from `origin`.
    fn type_from(&self, origin: Origin) -> Option<Type> {
        match origin {
            Origin::Node(node) => Some(self.node_type(node)),
            Origin::Attribute(variable) => self.attribute(variable)?.ty(),
            Origin::Given(ty) if ty.bit_width().is_some() => Some(self.node_type(0).with_scalar(ty)),
            Origin::Given(ty) => Some(ty),
            Origin::Derived(source, derive) => derive(self.ty(source)?),
        }
    }

    /// The type that a variable stands for.
    fn ty(&self, variable: TypeVar) -> Option<Type> {
        self.type_from(self.case().types[variable])
    }

    /// The type of each of its lanes.
    fn lane_type(&self, variable: TypeVar) -> Option<Type> {
        match self.case().types[variable] {
            Origin::Given(ty) => Some(ty.scalar()),
            origin => self.type_from(origin).map(Type::scalar),
        }
    }

    /// Whether the matched types pass a test.
    fn passes(&self, test: TypeTest) -> bool {
        match test {
            TypeTest::Same(first, second) => self.type_from(first) == self.type_from(second),
            TypeTest::Is(origin, ty) => {
                self.type_from(origin).is_some_and(|it| it == ty || it.scalar() == ty)
            }
        }
    }

    /// The value of `expr`, with a truth as an `i1`. It has none if, say, it divides by zero.
    fn evaluate(&self, expr: &Expr) -> Option<Scalar> {
        let lane = || self.lane_type(expr.ty?);
        Some(match &expr.kind {
            ExprKind::Literal(literal) => literal.at(lane()?)?,
            ExprKind::Constant(node) => self.constant(*node)?,
            ExprKind::Attribute(variable) => uniform(self.attribute(*variable)?)?,
            ExprKind::Width(of) => Literal::Int(self.lane_type(*of)?.bit_width()?.into()).at(lane()?)?,
            ExprKind::IsInteger(of) => is_integer(self.lane_type(*of)?).into(),
            ExprKind::IsFloat(of) => self.lane_type(*of)?.float_kind().is_some().into(),
            ExprKind::HasOneUse(node) => self.has_one_use(*node)?.into(),
            ExprKind::IsConstant(node) => self.is_constant(*node)?.into(),
            ExprKind::Call(Function::Not, arguments) => (!self.holds(&arguments[0])?).into(),
            ExprKind::Call(Function::Both, arguments) => {
                (self.holds(&arguments[0])? && self.holds(&arguments[1])?).into()
            }
            ExprKind::Call(Function::Either, arguments) => {
                (self.holds(&arguments[0])? || self.holds(&arguments[1])?).into()
            }
            ExprKind::Call(function @ (Function::SExt | Function::ZExt), arguments) => {
                let Scalar::Int(number) = self.evaluate(&arguments[0])? else { return None };
                let width = lane()?.bit_width().filter(|&width| width <= Int::MAX_WIDTH)?;
                let extend = if *function == Function::SExt { Int::sign_extend } else { Int::zero_extend };
                extend(number, width).into()
            }
            ExprKind::Call(function, arguments) => {
                let first = self.evaluate(&arguments[0])?;
                let second = arguments.get(1).map_or(Some(first), |second| self.evaluate(second))?;
                match (first, second) {
                    (Scalar::Int(a), Scalar::Int(b)) if a.width() == b.width() => on_ints(*function, a, b)?,
                    (Scalar::Float(a), Scalar::Float(b)) if a.kind() == b.kind() => {
                        on_floats(*function, a, b)?
                    }
                    _ => return None,
                }
            }
        })
    }

    /// Whether a condition is true, if it has a value.
    fn holds(&self, condition: &Expr) -> Option<bool> {
        Some(self.evaluate(condition)? == true.into())
    }

    /// The attribute that a new operation gets.
    fn setting(&self, setting: &Setting) -> Option<Attribute> {
        match setting {
            Setting::Is(value) | Setting::Flags(value) => Some(*value),
            Setting::Binds(variable) | Setting::Variable(variable) => self.attribute(*variable),
            Setting::Computed(number) => self.constant_attribute(number),
        }
    }

    /// The constant that has `expr` in every lane.
    fn constant_attribute(&self, expr: &Expr) -> Option<Attribute> {
        let ty = self.ty(expr.ty?)?;
        let lane = ty.scalar();
        let number = match (self.evaluate(expr), &expr.kind) {
            (Some(Scalar::Int(number)), _) if is_integer(lane) => Attribute::int(number, lane),
            (Some(Scalar::Float(number)), _) if lane.float_kind() == Some(number.kind()) => {
                Attribute::float(number, lane)
            }
            (None, &ExprKind::Literal(Literal::Int(number))) if lane.int_width() > Some(Int::MAX_WIDTH) => {
                ty.context().attribute(AttrKind::WideInteger(number.into(), lane))
            }
            _ => return None,
        };
        if lane == ty {
            return Some(number);
        }
        element_count(ty.shape()?).map(|_| Attribute::dense(ty, &[number]))
    }
}

pub(crate) fn is_integer(ty: Type) -> bool {
    ty.int_width().is_some() || ty.is_index()
}

/// The number in every lane of a constant.
#[inline]
pub(crate) fn uniform(constant: Attribute) -> Option<Scalar> {
    match *constant.kind() {
        AttrKind::Integer(number, _) => Some(number.into()),
        AttrKind::Float(number, _) => Some(number.into()),
        _ => splat(constant),
    }
}

fn splat(constant: Attribute) -> Option<Scalar> {
    let lanes = constant.elements().filter(|lanes| lanes.is_splat() && !lanes.is_empty())?;
    let lane = constant.ty()?.scalar();
    let width = lane.bit_width().filter(|&width| width <= Int::MAX_WIDTH)?;
    Some(match lane.float_kind() {
        Some(kind) => Float::from_bits(kind, lanes.bits(0)).into(),
        None => Int::new(width, lanes.bits(0)).into(),
    })
}

/// Whether two numbers are the same. The zeros differ, and the NaNs do not.
pub fn is_same(first: Scalar, second: Scalar) -> bool {
    first == second
        || matches!((first, second), (Scalar::Float(a), Scalar::Float(b)) if a.is_nan() && b.is_nan())
}

impl Literal {
    /// The literal in a scalar type, if that holds it. An integer may fit as signed or as unsigned.
    pub(crate) fn at(self, ty: Type) -> Option<Scalar> {
        if let Some(kind) = ty.float_kind() {
            let wanted = match self {
                Self::Int(number) => number as f64,
                Self::Float(number) => number,
                Self::MinSigned | Self::MaxSigned => return None,
            };
            let nearest = Float::from_f64(kind, wanted);
            let class =
                |it: f64| (!it.is_nan()).then(|| (it.is_sign_negative(), it == 0.0, it.is_infinite()));
            return (class(nearest.to_f64()) == class(wanted)).then_some(nearest.into());
        }
        let width = ty.bit_width().filter(|width| (1..=Int::MAX_WIDTH).contains(width))?;
        match self {
            Self::Int(wanted) => {
                let number = Int::from_signed(width, wanted);
                let fits = number.signed() == wanted || u128::try_from(wanted) == Ok(number.unsigned());
                fits.then_some(number.into())
            }
            Self::MinSigned => Some(Int::min_signed(width).into()),
            Self::MaxSigned => Some(Int::max_signed(width).into()),
            Self::Float(_) => None,
        }
    }
}

/// A function of one argument is given it twice.
fn on_ints(function: Function, a: Int, b: Int) -> Option<Scalar> {
    Some(match function {
        Function::Neg => (-a).into(),
        Function::Add => (a + b).into(),
        Function::Sub => (a - b).into(),
        Function::Mul => (a * b).into(),
        Function::Div => a.signed_div(b)?.into(),
        Function::Rem => a.signed_div(b).and(a.signed_rem(b))?.into(),
        Function::UDiv => a.unsigned_div(b)?.into(),
        Function::URem => a.unsigned_rem(b)?.into(),
        Function::Complement => (!a).into(),
        Function::And => (a & b).into(),
        Function::Or => (a | b).into(),
        Function::Xor => (a ^ b).into(),
        Function::Shl => a.shift_left(b)?.into(),
        Function::AShr => a.signed_shift_right(b)?.into(),
        Function::LShr => a.unsigned_shift_right(b)?.into(),
        Function::SMin => a.signed_min(b).into(),
        Function::SMax => a.signed_max(b).into(),
        Function::UMin => a.unsigned_min(b).into(),
        Function::UMax => a.unsigned_max(b).into(),
        Function::Abs => a.abs().into(),
        Function::Ctlz => a.ctlz().into(),
        Function::Cttz => a.cttz().into(),
        Function::Ctpop => a.ctpop().into(),
        Function::ULt => a.unsigned_cmp(b).is_lt().into(),
        Function::ULe => a.unsigned_cmp(b).is_le().into(),
        Function::UGt => a.unsigned_cmp(b).is_gt().into(),
        Function::UGe => a.unsigned_cmp(b).is_ge().into(),
        Function::IsPowerOfTwo => a.unsigned().is_power_of_two().into(),
        Function::SAddOverflows => a.signed_add_overflows(b).into(),
        Function::UAddOverflows => a.unsigned_add_overflows(b).into(),
        Function::SSubOverflows => a.signed_sub_overflows(b).into(),
        Function::USubOverflows => a.unsigned_sub_overflows(b).into(),
        Function::SMulOverflows => a.signed_mul_overflows(b).into(),
        Function::UMulOverflows => a.unsigned_mul_overflows(b).into(),
        _ => compare(function, Some(a.signed_cmp(b)))?.into(),
    })
}

fn on_floats(function: Function, a: Float, b: Float) -> Option<Scalar> {
    Some(match function {
        Function::Neg => (-a).into(),
        Function::Add => (a + b).into(),
        Function::Sub => (a - b).into(),
        Function::Mul => (a * b).into(),
        Function::Div => (a / b).into(),
        Function::Abs => a.abs().into(),
        Function::IsNan => a.is_nan().into(),
        _ => compare(function, a.compare(b))?.into(),
    })
}

fn compare(function: Function, order: Option<Ordering>) -> Option<bool> {
    Some(match function {
        Function::Eq => order.is_some_and(Ordering::is_eq),
        Function::Ne => order.is_none_or(Ordering::is_ne),
        Function::Lt => order.is_some_and(Ordering::is_lt),
        Function::Le => order.is_some_and(Ordering::is_le),
        Function::Gt => order.is_some_and(Ordering::is_gt),
        Function::Ge => order.is_some_and(Ordering::is_ge),
        _ => return None,
    })
}
