//! Calls into compiled code are checked against the function's signature.
#![allow(
    unsafe_code,
    clippy::undocumented_unsafe_blocks,
    reason = "the function is defined on all its arguments"
)]

use terrace::{Argument, Compiled, Toolkit};
use terrace_ir::{Context, text};

#[test]
fn arguments_must_fit() {
    let source = "func.func @corner(%m: memref<2x?xi16>, %more: i16) -> i16 {
        %one = arith.constant 1 : index
        %x = memref.load %m[%one, %one] : memref<2x?xi16>
        %sum = arith.addi %x, %more : i16
        return %sum : i16
    }";
    let toolkit = Toolkit::standard();
    let module = text::parse(Context::new(toolkit.dialects), source, Default::default()).unwrap().ir;
    let compiled = Compiled::new(module, &toolkit.passes, 2).unwrap();
    let mut elements = [0_i16, 1, 2, 3, 4, 5];
    let mut call = |name, shape: &[usize], more| {
        let arguments = [Argument::array(&mut elements, shape), more];
        unsafe { compiled.call_for::<i16>(name, &arguments) }.map_err(|error| error.message().to_owned())
    };
    assert_eq!(call("corner", &[2, 3], Argument::number(-10_i16)), Ok(-6));
    for shape in [&[3, 2][..], &[2, 4], &[6]] {
        assert!(
            call("corner", shape, Argument::number(0_i16)).unwrap_err().contains("argument #0 does not fit")
        );
    }
    assert!(
        call("corner", &[2, 3], Argument::number(0.0_f32)).unwrap_err().contains("argument #1 does not fit")
    );
    assert!(call("middle", &[2, 3], Argument::number(0_i16)).unwrap_err().contains("no public function"));
    assert!(unsafe { compiled.call("corner", &[]) }.unwrap_err().message().contains("number of arguments"));
}
