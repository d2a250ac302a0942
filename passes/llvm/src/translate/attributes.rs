//! LLVM's attributes for the functions and calls of an imported module.

use inkwell::attributes::{Attribute as LlvmAttribute, AttributeLoc};
use inkwell::types::AnyType;
use inkwell::values::{CallSiteValue, FunctionValue};
use rustc_hash::FxHashMap;
use terrace_ir::{Attribute, Ir, Op};

use super::Unit;
use crate::annotations::{self, Holds};

/// Those that a call must share with its callee.
const OF_THE_ABI: &[&str] = &["signext", "zeroext", "inreg", "byval", "sret", "align", "alignstack", "nest"];

pub(super) type Known = FxHashMap<&'static str, Holds>;

/// Each dictionary of `op`, with the place that it describes.
fn dictionaries(ir: &Ir, op: Op, has_one_result: bool) -> impl Iterator<Item = (AttributeLoc, Attribute)> {
    let list = |names: [&str; 2]| {
        names.into_iter().find_map(|name| ir.attribute(op, name)?.as_array()).unwrap_or_default()
    };
    let arguments =
        (0..).map(AttributeLoc::Param).zip(list(["arg_attrs", annotations::ARGUMENTS]).iter().copied());
    let result = list(["res_attrs", annotations::RESULTS]).first().filter(|_| has_one_result);
    let whole = ir.attribute(op, annotations::ATTRIBUTES).map(|whole| (AttributeLoc::Function, whole));
    arguments.chain(result.map(|&result| (AttributeLoc::Return, result))).chain(whole)
}

fn convention(ir: &Ir, op: Op) -> Option<u32> {
    const GREATEST: u32 = 1023;
    ir.attribute(op, annotations::CONVENTION)?.as_i64()?.try_into().ok().filter(|&number| number <= GREATEST)
}

impl<'c> Unit<'_, 'c> {
    /// The attributes for the entries of a dictionary that LLVM knows and that are `wanted`.
    fn attributes(
        &self,
        place: AttributeLoc,
        dictionary: Attribute,
        wanted: impl Fn(&str) -> bool,
    ) -> Vec<LlvmAttribute> {
        let (code, prefix) = (self.code, if place == AttributeLoc::Function { "" } else { "llvm." });
        let translate = |&(key, value): &(terrace_ir::Name, Attribute)| {
            let name = key.as_str().strip_prefix(prefix).filter(|name| wanted(name))?;
            if let Some(text) = value.as_str() {
                return Some(code.context.create_string_attribute(name, text));
            }
            let number = value.as_i64().map(i64::cast_unsigned);
            Some(match self.known_attributes.get(name)? {
                Holds::Nothing => code.attribute(name, 0),
                Holds::Number if name.starts_with("align") => {
                    code.attribute(name, number.filter(|align| align.is_power_of_two() && *align <= 1 << 32)?)
                }
                Holds::Number => code.attribute(name, number?),
                Holds::Size => {
                    let bytes = code.context.i8_type().array_type(number?.try_into().ok()?);
                    code.context.create_type_attribute(
                        LlvmAttribute::get_named_enum_kind_id(name),
                        bytes.as_any_type_enum(),
                    )
                }
            })
        };
        dictionary.as_dictionary().unwrap_or_default().iter().filter_map(translate).collect()
    }

    pub(super) fn describe_function(
        &self,
        op: Op,
        function: FunctionValue<'c>,
        has_one_result: bool,
        is_defined: bool,
    ) {
        let ir = self.ir;
        let shared = ir.attribute(ir.root(), annotations::ATTRIBUTES).filter(|_| is_defined);
        let shared = shared.map(|shared| (AttributeLoc::Function, shared));
        for (place, dictionary) in shared.into_iter().chain(dictionaries(ir, op, has_one_result)) {
            self.attributes(place, dictionary, |_| true)
                .into_iter()
                .for_each(|it| function.add_attribute(place, it));
        }
        convention(ir, op).into_iter().for_each(|number| function.set_call_conventions(number));
    }

    /// Describes the call that `op` of `body` became. A pass that makes a call direct need not have kept
    /// what the callee says too.
    pub(super) fn describe_call(&self, body: &Ir, op: Op, callee: Option<Op>, call: CallSiteValue<'c>) {
        let has_one_result = body.results(op).len() == 1;
        let add = |ir, op, wanted: &dyn Fn(&str) -> bool| {
            let exists = |place: &AttributeLoc| !matches!(*place, AttributeLoc::Param(index) if index >= call.count_arguments());
            for (place, dictionary) in dictionaries(ir, op, has_one_result).filter(|(place, _)| exists(place))
            {
                self.attributes(place, dictionary, wanted)
                    .into_iter()
                    .for_each(|it| call.add_attribute(place, it));
            }
            convention(ir, op).into_iter().for_each(|number| call.set_call_convention(number));
        };
        callee.into_iter().for_each(|callee| add(self.ir, callee, &|name| OF_THE_ABI.contains(&name)));
        add(body, op, &|_| true);
    }
}
