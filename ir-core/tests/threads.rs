//! Reading and printing give the same result on any number of threads.

mod toy;

use terrace_ir::text::{self, PrintOptions};

/// Functions enough to be read in several chunks, with `middle` among them.
fn large_file(middle: &str) -> String {
    let function = |number: usize| {
        let body: String = (0..60)
            .map(|line| format!("  %v{line} = toy.add %x, %x : i32 // a comment to add bulk\n"))
            .collect();
        let map = format!("affine_map<(d0) -> (d0 + {})>", number % 7);
        toy::function(&format!("f{number}"), &format!("{body}  toy.end {{map = {map}}}"))
    };
    (0..300).map(|number| if number == 200 { middle.to_owned() } else { function(number) }).collect()
}

fn outcome(text: &str, parallel: bool, generic: bool) -> String {
    let (context, mut reading, mut printing) = (toy::context(), toy::options(), PrintOptions::default());
    (reading.parallel, printing.parallel, printing.generic, printing.locations) =
        (parallel, parallel, generic, !generic);
    match text::parse(context, text, reading) {
        Ok(file) => text::print_to_string(&file.ir, printing),
        Err(error) => format!("{error} at line {}", error.location().position(context).unwrap().line),
    }
}

#[test]
fn threads_change_nothing() {
    let nested = format!("module @inner {{\n{}}}\n", large_file(""));
    let alias = format!("#late = 1\n{}", toy::function("g", "toy.end {a = #late}"));
    for middle in ["", "%top = toy.const 1 : i32\n", &alias, &nested] {
        let text = large_file(middle);
        for generic in [false, true] {
            let serial = outcome(&text, false, generic);
            assert!(serial.contains("f299"), "{serial}");
            assert!(serial == outcome(&text, true, generic));
        }
    }
}

#[test]
fn an_error_in_a_later_chunk_has_its_line() {
    let text = large_file(&toy::function("bad", "toy.end %missing : i32"));
    let line = 1 + text.lines().position(|line| line.contains("%missing")).unwrap();
    assert_eq!(
        outcome(&text, true, false),
        format!("error: use of undeclared value '%missing' at line {line}")
    );
}
