#[path = "src/ops.rs"]
mod ops;

fn main() -> std::io::Result<()> {
    let mut dialects = terrace_dialects::registry();
    dialects.add(ops::dialect()).expect("the name is free");
    terrace_rules::embed("src/loops.rules", &dialects, Default::default())?;
    terrace_patterns::embed("src/bits.rules", dialects)
}
