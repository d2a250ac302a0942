//! Input past a limit is refused at a location, and input within it is read, verified and printed.

mod toy;

use terrace_ir::text;

/// The error in `input`, if it has one.
fn refusal(input: &str) -> Option<String> {
    stacker::grow(terrace_ir::STACK_SIZE, || {
        let context = toy::context();
        match text::parse(context, input, toy::options()) {
            Ok(file) => {
                terrace_ir::verify(&file.ir, false).unwrap();
                assert!(toy::print(&file.ir).starts_with(['m', '#']));
                None
            }
            Err(error) => {
                assert!(error.location().position(context).is_some_and(|at| at.line > 0), "{error}");
                Some(error.message().to_owned())
            }
        }
    })
}

#[track_caller]
fn assert_refused(input: &str, reason: &str) {
    let message = refusal(input).expect("the input is past a limit");
    assert!(message.contains(reason), "{message}");
}

fn with_attribute(attribute: &str) -> String {
    format!("\"a.op\"() {{value = {attribute}}} : () -> ()\n")
}

/// Aliases up to `#a{count}`, each of which is `double` with the one before in place of `$`.
fn doubling_aliases(first: &str, double: &str, count: usize) -> String {
    let define = |index| format!("#a{} = {}\n", index + 1, double.replace('$', &format!("#a{index}")));
    format!("#a0 = {first}\n{}", (0..count).map(define).collect::<String>())
}

#[test]
fn everything_that_nests_is_limited() {
    let forms = [
        ("\"a.op\"() ({$}) : () -> ()", "$", ""),
        ("module {$}", "$", ""),
        ("[$]", &with_attribute("$"), "1"),
        ("{a = $}", &with_attribute("$"), "1"),
        ("tuple<$>", &with_attribute("$"), "i1"),
        ("($) -> ()", &with_attribute("$"), "i1"),
        ("($)", &with_attribute("affine_map<(d) -> ($)>"), "d"),
        ("-$", &with_attribute("affine_map<(d) -> ($)>"), "d"),
        ("callsite($ at unknown)", &with_attribute("loc($)"), "unknown"),
    ];
    for (level, around, innermost) in forms {
        let (open, close) = level.split_once('$').unwrap();
        let nest =
            |depth| around.replace('$', &[&open.repeat(depth), innermost, &close.repeat(depth)].concat());
        assert_eq!(refusal(&nest(990)), None, "{level}");
        assert_refused(&nest(1001), "deeper than the limit of 1000");
    }
}

#[test]
fn constants_are_limited_in_width_and_size() {
    assert_eq!(refusal(&with_attribute("-1 : i65536")), None);
    for constant in ["1 : i65537", "dense<1> : tensor<2xi65537>", "dense<\"0x00\"> : tensor<i65537>"] {
        assert_refused(&with_attribute(constant), "limit of 65536 bits");
    }
    assert_refused(&with_attribute(&format!("{} : i65536", "9".repeat(1 << 20))), "out of range");
    assert_refused(&with_attribute(&format!("array<i65536: {}1>", "1,".repeat(4096))), "limit of 32 MiB");
}

#[test]
fn aliases_cannot_stand_for_endless_text() {
    for (first, double) in [("1", "[$, $]"), ("loc(unknown)", "loc(callsite($ at $))")] {
        assert_eq!(refusal(&(doubling_aliases(first, double, 10) + &with_attribute("#a10"))), None);
        assert_refused(&doubling_aliases(first, double, 60), "aliases stand for more text");
    }
    let uses = with_attribute("#a20").repeat(100);
    assert_refused(&(doubling_aliases("1", "[$, $]", 20) + &uses), "aliases stand for more text");
}

#[test]
fn the_limit_on_aliases_does_not_depend_on_threads() {
    let function = |index| toy::function(&format!("f{index}"), &(with_attribute("#a14") + "toy.end"));
    let input = doubling_aliases("1", "[$, $]", 14) + &(0..6000).map(function).collect::<String>();
    let line_of_error = |parallel| {
        let (context, mut options) = (toy::context(), toy::options());
        options.parallel = parallel;
        text::parse(context, &input, options).err().unwrap().location().position(context).unwrap().line
    };
    assert_eq!(line_of_error(true), line_of_error(false));
}

#[test]
fn counts_go_beyond_sixteen_bits() {
    let count = 66_000;
    let (operands, types) = (vec!["%a#65999"; count].join(","), vec!["i1"; count].join(","));
    let input =
        format!("%a:{count} = \"a.def\"() : () -> ({types})\n\"a.use\"({operands}) : ({types}) -> ()");
    assert_eq!(toy::print(&toy::parse(&input)).matches("%0#65999").count(), count);
}
