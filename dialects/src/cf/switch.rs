//! A branch on the value of an integer.

use std::ops::Range;

use terrace_ir::constraint::{AnyInt, AnyType};
use terrace_ir::expand::Regroup;
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{
    Attribute, Block, Branch, Builder, Canonicalize, Int, Ir, KnownInts, OpKind, OpState, Result, Rewriter,
    Syntax, Type, Value, Verify, op,
};

use super::branches::always_take;

const TOO_WIDE: &str = "cannot have cases for an integer of more than 128 bits";

/// Goes to the block of the first case that equals the flag, or to the default block if none does.
#[op("cf.switch", Pure, Terminator, Syntax, Branch, Verify, Canonicalize, Forwarding, Regroup, Interpret)]
pub struct Switch {
    flag: In<AnyInt>,
    default_dest: Successor,
    default_operands: Vec<In<AnyType>>,
    case_dests: Vec<Successor>,
    /// The operands of all the cases, one case after another.
    case_operands: Vec<In<AnyType>>,
    /// How many operands each case has.
    case_operand_segments: Attr<[i32]>,
    case_values: Option<Attr<Attribute>>,
}

/// One case of a [`Switch`].
#[derive(Clone, Copy, Debug)]
pub struct Case<'a> {
    /// The flag that selects it.
    pub value: Int,
    /// Where it goes.
    pub dest: Block,
    /// The arguments of that block.
    pub operands: &'a [Value],
}

impl Switch {
    /// Makes one at the builder's point. The values of the cases have the width of the flag.
    pub fn with_cases(
        builder: &mut Builder<'_>,
        flag: Value,
        default_dest: Block,
        default_operands: &[Value],
        cases: &[Case<'_>],
    ) -> Self {
        let dests: Vec<Block> = cases.iter().map(|case| case.dest).collect();
        let operands: Vec<Value> = cases.iter().flat_map(|case| case.operands).copied().collect();
        let segments: Vec<i32> = cases.iter().map(|case| case.operands.len() as i32).collect();
        let switch = Self::build(builder, flag, default_dest, default_operands, &dests, &operands, &segments);
        if let Some(values) = values_attribute(builder.ty(flag), cases.iter().map(|case| case.value)) {
            switch.set_case_values(builder, values);
        }
        switch
    }

    /// Its cases, in order. Case number `n` is successor number `n + 1`.
    pub fn cases(self, ir: &Ir) -> impl Iterator<Item = Case<'_>> {
        let values = self.case_values(ir).and_then(Attribute::elements);
        let width = ir.ty(self.flag(ir)).int_width().unwrap_or_default();
        let mut rest = self.case_operands(ir);
        let cases = self.case_dests(ir).iter().zip(self.case_operand_segments(ir)).enumerate();
        cases.map_while(move |(index, (&dest, &count))| {
            let operands = rest.split_off(..count as usize)?;
            Some(Case { value: Int::new(width, values.as_ref()?.bits(index)), dest, operands })
        })
    }

    /// The number of the successor that it goes to when the flag is `flag`.
    pub(crate) fn successor_for(self, ir: &Ir, flag: Int) -> usize {
        self.cases(ir).position(|case| case.value == flag).map_or(0, |case| case + 1)
    }

    fn verify_values(self, ir: &Ir) -> Result {
        let (flag, cases) = (ir.ty(self.flag(ir)), self.case_dests(ir).len());
        let count = match self.case_values(ir) {
            None => 0,
            Some(values) if !values.is_elements() || values.ty().and_then(Type::element) != Some(flag) => {
                return Err(ir.error(self, format_args!("needs elements of '{flag}' in 'case_values'")));
            }
            Some(_) if flag.int_width() > Some(128) => return Err(ir.error(self, TOO_WIDE)),
            Some(values) => values.elements().map_or(0, |values| values.len()),
        };
        if count != cases {
            return Err(ir.error(self, format_args!("has {count} values for {cases} cases")));
        }
        Ok(())
    }
}

fn values_attribute(ty: Type, values: impl Iterator<Item = Int>) -> Option<Attribute> {
    let values: Vec<Attribute> = values.map(|value| Attribute::int(value, ty)).collect();
    (!values.is_empty())
        .then(|| Attribute::dense(ty.context().vector_type(&[values.len() as i64], ty), &values))
}

impl Branch for Switch {
    fn successor_operands(self, ir: &Ir, successor: usize) -> Range<usize> {
        let Some(case) = successor.checked_sub(1) else { return self.default_operands_range(ir) };
        let (all, counts) = (self.case_operands_range(ir), self.case_operand_segments(ir));
        // Most switches pass nothing, and then a long one need not add up its counts for every case.
        let earlier = if all.is_empty() { 0 } else { counts[..case].iter().sum::<i32>() as usize };
        all.start + earlier..all.start + earlier + counts[case] as usize
    }

    fn taken_successor(self, ir: &Ir, known: &KnownInts<'_>) -> Option<usize> {
        known(self.flag(ir)).map(|flag| self.successor_for(ir, flag))
    }
}

impl Regroup for Switch {
    fn regroup(self, rewriter: &mut Rewriter<'_>, operands: &[usize], _: &[usize]) {
        let old = self.case_operand_segments(rewriter);
        let mut parts = operands[operands.len() - old.iter().sum::<i32>() as usize..].iter();
        let new: Vec<i32> =
            old.iter().map(|&count| parts.by_ref().take(count as usize).sum::<usize>() as i32).collect();
        self.set_case_operand_segments(rewriter, &new);
    }
}

impl Verify for Switch {
    fn verify(self, ir: &Ir) -> Result {
        let counts = self.case_operand_segments(ir);
        let total = counts.iter().map(|&count| usize::try_from(count).ok()).sum::<Option<usize>>();
        if counts.len() != self.case_dests(ir).len() || total != Some(self.case_operands(ir).len()) {
            return Err(
                ir.error(self, "needs 'case_operand_segments' to share out the operands among its cases")
            );
        }
        self.verify_values(ir)
    }
}

impl Interpret for Switch {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let flag = m.int(self.flag(m.ir()))?;
        m.branch(self.successor_for(m.ir(), flag))
    }
}

impl Canonicalize for Switch {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let ir: &Ir = rewriter;
        let is_default =
            |case: Case<'_>| case.dest == self.default_dest(ir) && case.operands == self.default_operands(ir);
        let taken = self.taken_successor(ir, &|value| ir.constant_int(value));
        let taken = taken.or_else(|| self.cases(ir).all(is_default).then_some(0));
        taken.map(|successor| always_take(rewriter, self.op(), successor)).is_some()
            || super::edges::skip_detours(rewriter, self.op())
    }
}

/// Reads a case's value. One that fits in 64 signed bits is cut to the flag's width.
fn parse_value(p: &mut OpParser<'_>, ty: Type) -> Result<Int> {
    let (start, width) = (p.mark(), ty.int_width().unwrap_or_default());
    if width > 128 {
        return Err(p.error(format_args!("a switch {TOO_WIDE}")));
    }
    match p.integer() {
        Ok(value) => Ok(Int::from_signed(width, value.into())),
        Err(error) => {
            p.rewind(start);
            let signless = p.context().int_type(width);
            p.attribute_with_type(signless)
                .ok()
                .filter(|value| value.ty() == Some(signless))
                .and_then(Attribute::as_int)
                .ok_or(error)
        }
    }
}

/// Reads `: ^block(operands : types)`, and gives the number of operands.
fn parse_destination(p: &mut OpParser<'_>, state: &mut OpState) -> Result<usize> {
    p.expect(":")?;
    p.successor(state)?;
    if !p.eat("(") {
        return Ok(0);
    }
    let operands = p.operands()?;
    p.expect(":")?;
    let types = p.type_list()?;
    p.expect(")")?;
    p.add_typed_operands(state, &operands, &types).map(|()| operands.len())
}

fn print_destination(p: &mut OpPrinter<'_>, dest: Block, operands: &[Value]) {
    p.write(": ");
    p.successor(dest);
    if !operands.is_empty() {
        p.write("(");
        p.values(operands);
        p.write(" : ");
        p.types_of(operands);
        p.write(")");
    }
}

impl Syntax for Switch {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let (flag, start, ty) = (p.operand()?, p.mark(), p.colon_type()?);
        if ty.int_width().is_none() {
            return Err(p.error_at(start, format_args!("a switch needs an integer, not '{ty}'")));
        }
        p.add_operands(state, &[flag], ty)?;
        p.expect(",")?;
        p.expect("[")?;
        p.expect_keyword("default")?;
        let defaults = parse_destination(p, state)?;
        let (mut values, mut counts) = (Vec::new(), Vec::new());
        while p.eat(",") {
            values.push(parse_value(p, ty)?);
            counts.push(parse_destination(p, state)? as i32);
        }
        p.expect("]")?;
        if let Some(values) = values_attribute(ty, values.into_iter()) {
            state.set_attribute("case_values", values);
        }
        state.set_attribute("case_operand_segments", p.context().i32_array_attr(&counts));
        state.set_operand_segments(p.context(), &[1, defaults, state.operands.len() - 1 - defaults]);
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.value(self.flag(ir));
        p.write(" : ");
        p.ty(ir.ty(self.flag(ir)));
        p.write(", [");
        p.newline(1);
        p.write("default");
        print_destination(p, self.default_dest(ir), self.default_operands(ir));
        for case in self.cases(ir) {
            p.write(",");
            p.newline(1);
            p.display(case.value.unsigned());
            print_destination(p, case.dest, case.operands);
        }
        if self.case_values(ir).is_some() {
            p.newline(0);
        }
        p.write("]");
        p.attr_dict(self, &["case_values", "case_operand_segments"]);
    }
}
