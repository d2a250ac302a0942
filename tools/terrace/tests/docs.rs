//! A code block in the manual that follows `<!-- from PATH -->` is a part of that file.

use std::fs;
use std::path::Path;

#[test]
fn quoted_code_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    let mut checked = 0;
    for page in pages.chain([root.join("README.md")]) {
        for quote in fs::read_to_string(&page).unwrap().split("<!-- from ").skip(1) {
            let (source, rest) = quote.split_once(" -->\n```").unwrap();
            let (code, _) = rest.split_once('\n').unwrap().1.split_once("```\n").unwrap();
            let is_current = fs::read_to_string(root.join(source)).unwrap().contains(code);
            assert!(is_current, "{} quotes what is no longer in {source}:\n{code}", page.display());
            checked += 1;
        }
    }
    assert!(checked > 0);
}
