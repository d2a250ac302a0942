//! Structured loops and conditionals. What a loop carries is a variable, which also stands for its result.

use terrace_dialects::loops::Order;
use terrace_dialects::scf;
use terrace_ir::{Int, Op, OpKind, Region, Result, Value};

use super::integers::helper;
use super::{Body, Variable, unwritable};
use crate::expr::Expr;
use crate::integer::{self, carrier};
use crate::types::CType;

impl Body<'_> {
    pub(super) fn structured(&mut self, op: Op) -> Result {
        let ir = self.ir;
        match ir.name(op) {
            scf::For::NAME => return self.for_loop(scf::For::wrap(op)),
            scf::While::NAME => return self.while_loop(scf::While::wrap(op)),
            _ => {}
        }
        let results = self.declare_all(op, ir.results(op))?;
        if let Some(choice) = ir.cast::<scf::If>(op) {
            let condition = self.get(choice.condition(ir)).unsigned();
            let does_nothing = |region| {
                ir.entry_block(region)
                    .is_none_or(|block| ir.first_op(block) == ir.last_op(block) && results.is_empty())
            };
            let (condition, then, otherwise) = match (choice.then_region(ir), choice.else_region(ir)) {
                (then, otherwise) if does_nothing(then) && !does_nothing(otherwise) => {
                    (condition.not(), otherwise, then)
                }
                (then, otherwise) => (condition, then, otherwise),
            };
            self.braced(format!("if ({condition})"), |body| {
                let scope = body.names.open_scope();
                body.region(then, &results)?;
                if !does_nothing(otherwise) {
                    body.names.close_scope(scope);
                    body.depth -= 1;
                    body.open("} else");
                    body.region(otherwise, &results)?;
                }
                Ok(())
            })
        } else if let Some(switch) = ir.cast::<scf::IndexSwitch>(op) {
            let labels = switch.cases(ir).iter().map(|&case| format!("case {}:", integer::index(case)));
            let mut cases = labels
                .zip(switch.case_regions(ir).iter().copied())
                .chain([("default:".to_owned(), switch.default_region(ir))]);
            self.braced(format!("switch ({})", self.get(switch.selector(ir)).widened(true)), |body| {
                cases.try_for_each(|(label, region)| {
                    body.braced(label, |body| body.region(region, &results).map(|()| body.statement("break")))
                })
            })
        } else if let Some(once) = ir.cast::<scf::ExecuteRegion>(op) {
            self.braced("/* once */", |body| body.region(once.body(ir), &results))
        } else {
            Err(unwritable(ir, op))
        }
    }

    /// Declares the arguments of a loop's region, with their first values.
    fn carry(&mut self, op: Op, arguments: &[Value], initial: &[Value]) -> Result<Vec<Variable>> {
        arguments
            .iter()
            .zip(initial)
            .map(|(&argument, &first)| self.declare(op, argument, Some(&self.get(first))))
            .collect()
    }

    fn for_loop(&mut self, op: scf::For) -> Result {
        let (ir, bounds, is_signed) = (self.ir, op.bounds(self.ir), op.order(self.ir) == Order::Signed);
        let carried = self.carry(op.op(), op.carried(ir), op.initial(ir))?;
        op.results(ir)
            .iter()
            .zip(&carried)
            .for_each(|(result, variable)| self.values[result] = Some(variable.expr()));

        let scope = self.names.open_scope();
        let [lower, upper, step] =
            [bounds.lower, bounds.upper, bounds.step].map(|bound| self.get(bound).read(is_signed));
        let (width, counter) = (lower.width(), op.variable(ir));
        let wish = self
            .unit
            .source
            .name_of(ir, counter)
            .or_else(|| ["i", "j", "k", "l"].into_iter().find(|name| !self.names.is_taken(name)));
        let (name, ty) = (
            self.names.fresh(wish.unwrap_or("i")),
            CType::Int { width: carrier(width), is_unsigned: !is_signed },
        );
        let variable = Expr::atom(&name).typed(&ty).holding(width, is_signed);
        let increment = match self.last_sum_may_overflow(op) {
            _ if step.text() == "1" => format!("{name}++"),
            false => format!("{name} += {}", variable.comparable(&step, is_signed)[1]),
            true => format!(
                "{name} = {}",
                Expr::call(
                    helper("step_towards", width, is_signed),
                    &[upper.clone(), variable.clone(), step]
                )
            ),
        };
        let head = format!(
            "for ({} = {lower}; {name} < {}; {increment})",
            ty.declare(&name),
            variable.comparable(&upper, is_signed)[1]
        );
        self.values[counter] = Some(variable);
        self.braced(head, |body| {
            let mark = body.mark_frame(op.op());
            body.region(op.body(ir), &carried)?;
            mark.iter().for_each(|mark| body.pop_frame(mark));
            Ok(())
        })?;
        self.names.close_scope(scope);
        Ok(())
    }

    fn last_sum_may_overflow(&self, op: scf::For) -> bool {
        let (bounds, order) = (op.bounds(self.ir), op.order(self.ir));
        let greatest = |value| Some(self.range(value)?.ends(order).1);
        let last = greatest(bounds.upper).map(|upper| upper - Int::one(upper.width()));
        let is_narrow = self.ir.ty(bounds.step).bit_width().is_some_and(|width| width < carrier(width));
        !is_narrow && last.zip(greatest(bounds.step)).is_none_or(|(last, step)| order.sum_wraps(last, step))
    }

    fn while_loop(&mut self, op: scf::While) -> Result {
        let (ir, before, after, test) = (self.ir, op.before(self.ir), op.after(self.ir), op.test(self.ir));
        let carried = self.carry(op.op(), ir.region_arguments(before), op.initial(ir))?;
        // What the test passes on needs a variable of its own only if it is computed on the way there.
        let (mut passed, mut computed) = (Vec::new(), Vec::new());
        for ((result, &argument), &operand) in
            op.results(ir).iter().zip(ir.region_arguments(after)).zip(test.operands(ir))
        {
            if ir.defining_op(operand).is_some_and(|maker| ir.parent_op(maker) == Some(op.op())) {
                passed.push(self.declare(op.op(), result, None)?);
                computed.push(operand);
            } else {
                self.values[result] = self.values[operand].clone();
            }
            self.values[argument] = self.values[result].clone();
        }
        let head = self.text.len();
        self.braced("for (;;)", |body| {
            let start = body.text.len();
            body.straight_code(only_block(body, before))?;
            body.assign_together(&passed, &computed);
            let condition = body.get(test.condition(ir)).unsigned();
            if body.text.len() == start {
                body.text.truncate(head);
                body.depth -= 1;
                body.open(format_args!("while ({condition})"));
            } else {
                body.statement(format_args!("if ({}) break", condition.not()));
            }
            body.region(after, &carried)
        })
    }
}

fn only_block(body: &Body<'_>, region: Region) -> terrace_ir::Block {
    body.ir.entry_block(region).expect("the region has one block")
}
