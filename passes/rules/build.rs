//! Lists the catalogue's rules as passes, so that nothing is read at start-up.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use terrace_rules_syntax::ast::COMMON_OPTIONS;
use terrace_rules_syntax::{ItemKind, outline};

fn main() {
    let (mut code, mut passes) = (String::new(), String::new());
    for (folder, list) in [("library", "LIBRARY"), ("catalogue", "FILES")] {
        println!("cargo::rerun-if-changed={folder}");
        let entries = fs::read_dir(folder).expect("the folder is part of the crate").flatten();
        let mut names: Vec<String> =
            entries.map(|entry| format!("{folder}/{}", entry.file_name().display())).collect();
        names.retain(|name| name.ends_with(".rules"));
        names.sort();
        writeln!(code, "static {list}: [(&str, &str); {}] = [", names.len()).unwrap();
        for (number, name) in names.iter().enumerate() {
            let text = fs::read_to_string(name).expect("a rule file is text");
            writeln!(code, "({name:?}, {text:?}),").unwrap();
            passes += &passes_of(number, name, &text);
        }
        code += "];\n";
    }
    writeln!(code, "static PASSES: &[(usize, PassInfo)] = &[\n{passes}];").unwrap();
    let out = env::var("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&out).join("catalogue.rs"), code).expect("the folder is cargo's");
}

fn passes_of(number: usize, name: &str, text: &str) -> String {
    let mut file = outline(text);
    let mut code = String::new();
    for item in &file.items {
        let own = match item.kind {
            ItemKind::Transformation => item.transformation(&mut file.errors).options,
            ItemKind::Expression => Vec::new(),
            ItemKind::Definition => {
                file.errors.extend(item.definition().err());
                continue;
            }
        };
        let own = own
            .iter()
            .map(|option| (option.name.text.as_str(), option.doc.as_str(), option.default.to_string()));
        write!(code, "({number}, pass_info({:?}, {:?}, &[", item.name, item.doc).unwrap();
        for (name, doc, default) in own.chain(COMMON_OPTIONS.map(|(name, doc)| (name, doc, String::new()))) {
            write!(code, "OptionInfo::new({name:?}, {doc:?}, {default:?}),").unwrap();
        }
        code += "])),\n";
    }
    for error in &file.errors {
        error.render(name, text).lines().for_each(|line| println!("cargo::error={line}"));
    }
    code
}
