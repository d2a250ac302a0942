//! Operations whose only meaning is a template.

use terrace_dialects::arith;
use terrace_ir::constraint::IntLike;
use terrace_ir::expand::Expander;
use terrace_ir::text::{self, ParseOptions};
use terrace_ir::{Context, Expand, Result, dialect, op};
use terrace_validate::{Options, Scope, compare};

/// Doubles an integer.
#[op("demo.twice", syntax = "$operand attr-dict `:` type($result)", Pure, SameType, Expand)]
struct Twice {
    operand: In<IntLike>,
    result: Out<IntLike>,
}

impl Expand for Twice {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let operand = self.operand(x);
        let sum = arith::AddI::emit(x, operand, operand);
        x.replace(self, &[sum]);
        Ok(())
    }
}

#[test]
fn a_template_gives_the_meaning_but_cannot_vouch_for_itself() {
    let mut registry = terrace_dialects::registry();
    registry.add(dialect!("demo", "For this test.", [Twice])).unwrap();
    let context = Context::new(registry);
    let module = |value: &str| {
        let text = format!(
            "func.func @f(%x: i32) -> i32 {{ %two = arith.constant 2 : i32 %r = {value} : i32 return %r : i32 }}"
        );
        text::parse(context, &text, ParseOptions::default()).unwrap().ir
    };
    let judge = |value| {
        compare(&module("demo.twice %x"), &module(value), Scope::EachFunction, Options::default())
            .map(|summary| (summary.checked(), summary.unexercised()))
            .ok()
    };
    assert_eq!(judge("arith.muli %x, %two"), Some((1, 0)));
    assert_eq!(judge("arith.muli %x, %x"), None);
    assert_eq!(judge("arith.addi %x, %x"), Some((0, 1)));
}
