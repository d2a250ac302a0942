//! What counts as the same behaviour.

use terrace_ir::Context;
use terrace_ir::text::{self, ParseOptions};
use terrace_validate::{Options, Scope, compare};

/// How many functions were checked and how many not, or the fault. `HOLE` in the module is filled two ways.
fn judge(module: &str, [old, new]: [&str; 2], scope: Scope) -> Result<(usize, usize), String> {
    let context = Context::new(terrace_dialects::registry());
    let [before, after] = [old, new].map(|filling| {
        let ir = text::parse(context, &module.replace("HOLE", filling), ParseOptions::default()).unwrap().ir;
        terrace_ir::verify(&ir, false).unwrap();
        ir
    });
    let mut options = Options::default();
    options.steps = 500;
    let summary = compare(&before, &after, scope, options).map_err(|fault| fault.message().to_owned())?;
    Ok((summary.checked(), summary.unexercised()))
}

fn expression(ty: &str, fillings: [&str; 2]) -> Result<(usize, usize), String> {
    let module = format!("func.func @f(%x: {ty}, %y: {ty}) -> {ty} {{ %r = HOLE : {ty} return %r : {ty} }}");
    judge(&module, fillings, Scope::EachFunction)
}

#[test]
fn poison_may_become_a_value_but_not_the_reverse() {
    let (promising, plain) = ("arith.addi %x, %y overflow<nsw>", "arith.addi %x, %y");
    for ty in ["i8", "i128", "vector<4xi32>"] {
        assert_eq!(expression(ty, [promising, plain]), Ok((1, 0)));
        assert!(expression(ty, [plain, promising]).unwrap_err().contains("undefined"));
    }
}

#[test]
fn nans_are_alike_and_zeros_are_not() {
    assert_eq!(expression("f32", ["arith.constant 0x7FC00000", "arith.constant 0xFFC00001"]), Ok((1, 0)));
    assert!(expression("f32", ["arith.constant 0.0", "arith.constant -0.0"]).is_err());
}

#[test]
fn fastmath_excuses_a_difference_without_vouching_for_it() {
    assert_eq!(expression("f32", ["arith.addf %x, %y fastmath<reassoc>", "arith.addf %y, %x"]), Ok((1, 0)));
    assert_eq!(expression("f32", ["arith.addf %x, %y fastmath<reassoc>", "arith.mulf %x, %y"]), Ok((0, 1)));
    assert!(expression("f32", ["arith.addf %x, %y fastmath<nnan>", "arith.mulf %x, %y"]).is_err());
}

#[test]
fn a_private_function_may_be_specialised_for_its_callers() {
    let module = "
        func.func private @twice(%x: i32) -> i32 { %r = HOLE : i32 return %r : i32 }
        func.func @main() -> i32 {
          %three = arith.constant 3 : i32
          %r = call @twice(%three) : (i32) -> i32
          return %r : i32
        }";
    let general = "arith.addi %x, %x";
    assert_eq!(judge(module, [general, "arith.constant 6"], Scope::WholeModule), Ok((1, 0)));
    assert!(judge(module, [general, "arith.constant 7"], Scope::WholeModule).unwrap_err().contains("@main"));
    assert!(
        judge(module, [general, "arith.constant 6"], Scope::EachFunction).unwrap_err().contains("@twice")
    );
}

#[test]
fn effects_keep_their_order_and_their_ending() {
    let module = "func.func private @a() func.func private @b() func.func @f(%c: i1) { HOLE \n return }";
    let fault = |fillings| judge(module, fillings, Scope::EachFunction).unwrap_err();
    let (a, b) = ("call @a() : () -> ()\n", "call @b() : () -> ()\n");
    let (forwards, backwards) = ([a, b].concat(), [b, a].concat());
    assert!(fault([&forwards, &backwards]).contains("its effects differ"));
    assert!(fault(["cf.assert %c, \"broken\"", ""]).contains("broken"));
    assert!(fault(["", "cf.br ^spin ^spin: cf.br ^spin ^end:"]).contains("step budget"));
}

#[test]
fn an_argument_may_be_a_public_global() {
    let module = "
        memref.global @g : memref<i32> = dense<1>
        func.func @f(%a: memref<i32>, %x: i32) -> i32 {
          %g = memref.get_global @g : memref<i32>
          HOLE
          return %r : i32
        }";
    let (load, store) = ("%r = memref.load %g[] : memref<i32>\n", "memref.store %x, %a[] : memref<i32>\n");
    let fault = judge(module, [&[load, store].concat(), &[store, load].concat()], Scope::WholeModule);
    assert!(fault.unwrap_err().contains("#0: memref<i32> = @g"));
}
