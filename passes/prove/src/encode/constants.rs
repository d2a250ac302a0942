//! The arithmetic that a rule does on its constants. Each part comes with the truth that it has a value.

use terrace_dialects::arith::CmpIPredicate;
use terrace_patterns::internal::Known;
use terrace_patterns::internal::tree::{Expr, ExprKind, Function};

use super::integers::Reading::{Signed, Unsigned};
use super::integers::Ring;
use super::script::{Number, Script, Sort, all, any, not};
use super::{Encoder, Obstacle, Result, Unknown};

impl Encoder<'_> {
    /// A constant without which the rule does not apply.
    pub(super) fn required_constant(&mut self, expr: &Expr) -> Result<Number> {
        let (number, is_defined) = self.constant(expr)?;
        self.premises.push(is_defined);
        Ok(number)
    }

    fn arguments(&mut self, arguments: &[Expr]) -> Result<(Number, Number, String)> {
        let (a, has_a) = self.constant(&arguments[0])?;
        let Some(second) = arguments.get(1) else { return Ok((a.clone(), a, has_a)) };
        let (b, has_b) = self.constant(second)?;
        Ok((a, b, all([has_a, has_b])))
    }

    pub(super) fn constant(&mut self, expr: &Expr) -> Result<(Number, String)> {
        let sort =
            Sort::of(expr.ty.and_then(|ty| self.instance.lane_type(ty)).ok_or(Obstacle::Inapplicable)?)?;
        let (function, arguments) = match &expr.kind {
            ExprKind::Constant(node) => return Ok((self.node(*node)?.number, "true".to_owned())),
            ExprKind::Call(function, arguments) => (*function, arguments),
            _ => {
                return Ok(match self.instance.evaluate(expr) {
                    Some(number) => (self.script.literal(number)?, "true".to_owned()),
                    None => (self.script.unknown(sort)?, "false".to_owned()),
                });
            }
        };
        let (a, b, has_arguments) = self.arguments(arguments)?;
        let mut failures = Vec::new();
        let number = match a.sort {
            Sort::Int(_) => self.script.integer_function(function, (&a, &b), sort, &mut failures)?,
            Sort::Float(_) => {
                let name = match function {
                    Function::Neg => "arith.negf",
                    Function::Add => "arith.addf",
                    Function::Sub => "arith.subf",
                    Function::Mul => "arith.mulf",
                    Function::Div => "arith.divf",
                    Function::Abs => "math.absf",
                    _ => return Err(Obstacle::Inapplicable),
                };
                self.script.on_floats(name, &[], &[&a, &b], sort)?.0
            }
        };
        Ok((number, all([has_arguments, not(&any(failures))])))
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Result<(String, String)> {
        let truth = match &expr.kind {
            ExprKind::HasOneUse(node) => self.unknown_truth(Unknown::HasOneUse(*node)),
            ExprKind::IsConstant(node) => self.is_constant(*node),
            ExprKind::Call(Function::Not, arguments) => {
                return self.truth(&arguments[0]).map(|(truth, is_defined)| (not(&truth), is_defined));
            }
            ExprKind::Call(function @ (Function::Both | Function::Either), arguments) => {
                let ((a, has_a), (b, has_b)) = (self.truth(&arguments[0])?, self.truth(&arguments[1])?);
                let a = self.script.define("Bool", &a);
                let (settles, truth) = if *function == Function::Both {
                    (not(&a), all([a, b]))
                } else {
                    (a.clone(), any([a, b]))
                };
                return Ok((truth, all([has_a, any([settles, has_b])])));
            }
            ExprKind::Call(function, arguments) => {
                let (a, b, has_arguments) = self.arguments(arguments)?;
                return Ok(match self.script.test(*function, &a, &b)? {
                    Some(truth) => (truth, has_arguments),
                    None => ("false".to_owned(), "false".to_owned()),
                });
            }
            _ => self.instance.holds(expr).ok_or(Obstacle::Inapplicable)?.to_string(),
        };
        Ok((truth, "true".to_owned()))
    }
}

impl Script {
    fn integer_function(
        &mut self,
        function: Function,
        (a, b): (&Number, &Number),
        sort: Sort,
        failures: &mut Vec<String>,
    ) -> Result<Number> {
        let reading = if matches!(function, Function::Div | Function::Rem) { Signed } else { Unsigned };
        match function {
            Function::Div | Function::Rem | Function::UDiv | Function::URem => {
                failures.push(self.cannot_divide(reading, a, b))
            }
            Function::Shl | Function::AShr | Function::LShr => failures.push(self.is_too_far(b)),
            _ => {}
        }
        Ok(match function {
            Function::Neg => self.negate(a),
            Function::Add => self.ring(Ring::Add, a, b),
            Function::Sub => self.ring(Ring::Sub, a, b),
            Function::Mul => self.ring(Ring::Mul, a, b),
            Function::Div | Function::UDiv => self.divide(reading, a, b).0,
            Function::Rem | Function::URem => self.divide(reading, a, b).1,
            Function::Complement => self.bitwise("bvnor", a, a)?,
            Function::And => self.bitwise("bvand", a, b)?,
            Function::Or => self.bitwise("bvor", a, b)?,
            Function::Xor => self.bitwise("bvxor", a, b)?,
            Function::Shl => self.bitwise("bvshl", a, b)?,
            Function::AShr => self.bitwise("bvashr", a, b)?,
            Function::LShr => self.bitwise("bvlshr", a, b)?,
            Function::SMin | Function::SMax => self.extreme(function == Function::SMax, Signed, a, b),
            Function::UMin | Function::UMax => self.extreme(function == Function::UMax, Unsigned, a, b),
            Function::Abs => self.magnitude(a),
            Function::Ctlz | Function::Cttz => self.count_zeros(function == Function::Ctlz, a)?,
            Function::Ctpop => self.count_ones(a)?,
            Function::SExt => self.resize(Signed, a, sort.width()),
            Function::ZExt => self.resize(Unsigned, a, sort.width()),
            _ => unreachable!("{function:?} gives a truth"),
        })
    }

    /// `None` if the function is not for numbers of this sort.
    fn test(&mut self, function: Function, a: &Number, b: &Number) -> Result<Option<String>> {
        let (predicate, on_floats) = match function {
            Function::Eq => (CmpIPredicate::Eq, Some("fp.eq")),
            Function::Ne => return Ok(self.test(Function::Eq, a, b)?.map(|truth| not(&truth))),
            Function::Lt => (CmpIPredicate::Slt, Some("fp.lt")),
            Function::Le => (CmpIPredicate::Sle, Some("fp.leq")),
            Function::Gt => (CmpIPredicate::Sgt, Some("fp.gt")),
            Function::Ge => (CmpIPredicate::Sge, Some("fp.geq")),
            Function::ULt => (CmpIPredicate::Ult, None),
            Function::ULe => (CmpIPredicate::Ule, None),
            Function::UGt => (CmpIPredicate::Ugt, None),
            Function::UGe => (CmpIPredicate::Uge, None),
            Function::IsNan => {
                return Ok(matches!(a.sort, Sort::Float(_)).then(|| format!("(fp.isNaN {})", a.term)));
            }
            _ if matches!(a.sort, Sort::Float(_)) => return Ok(None),
            _ => return self.integer_test(function, a, b).map(Some),
        };
        Ok(match a.sort {
            Sort::Int(_) => Some(self.relation(predicate, a, b)),
            Sort::Float(_) => on_floats.map(|test| format!("({test} {} {})", a.term, b.term)),
        })
    }

    fn integer_test(&mut self, function: Function, a: &Number, b: &Number) -> Result<String> {
        Ok(match function {
            Function::SAddOverflows => self.overflows(Ring::Add, Signed, a, b),
            Function::UAddOverflows => self.overflows(Ring::Add, Unsigned, a, b),
            Function::SSubOverflows => self.overflows(Ring::Sub, Signed, a, b),
            Function::USubOverflows => self.overflows(Ring::Sub, Unsigned, a, b),
            Function::SMulOverflows => self.overflows(Ring::Mul, Signed, a, b),
            Function::UMulOverflows => self.overflows(Ring::Mul, Unsigned, a, b),
            Function::IsPowerOfTwo => {
                let negated = self.negate(a);
                let lowest_bit = self.bitwise("bvand", a, &negated)?;
                all([not(&self.is(a, 0)), self.relation(CmpIPredicate::Eq, a, &lowest_bit)])
            }
            _ => unreachable!("{function:?} gives a number"),
        })
    }
}
