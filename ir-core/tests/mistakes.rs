//! A mistake in a declaration is a compile error that points at it.
//!
//! After changing a message, run this with `TRYBUILD=overwrite` and read the difference.

#[test]
fn mistakes_are_pointed_at() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/mistakes/declarations.rs");
    // The rest of these messages is the compiler's, whose wording changes between releases.
    if rustversion::cfg!(stable(1.95)) {
        cases.compile_fail("tests/mistakes/names.rs");
        cases.compile_fail("tests/mistakes/types.rs");
    }
}
