//! The reference manual, in Markdown, written from the declarations.

use std::fmt::{self, Formatter};

use crate::definition::{Arity, OpSpec, ValueSpec};
use crate::pass::{Anchor, Contract, PassInfo};
use crate::{Dialect, ParametricDef};

impl Dialect {
    /// Its page of the manual.
    #[doc(hidden)]
    pub fn manual(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            writeln!(f, "# The `{}` dialect\n\n{}", self.name(), prose(self.doc()))?;
            self.manual_entries().try_for_each(|(_, entry)| f.write_str(&entry))
        })
    }

    /// The name of each type, attribute and operation, with any sigil, and its section of that page.
    #[doc(hidden)]
    pub fn manual_entries(&self) -> impl Iterator<Item = (String, String)> {
        let members = self.types().iter().map(|def| ('!', def));
        let members = members.chain(self.attributes().iter().map(|def| ('#', def))).map(|(sigil, def)| {
            (format!("{sigil}{}", def.name), fmt::from_fn(|f| parametric(f, sigil, def)).to_string())
        });
        let entry = |spec: &OpSpec| (spec.name.to_owned(), fmt::from_fn(|f| op(f, spec)).to_string());
        members.chain(self.ops().iter().map(move |def| entry(&def.spec)))
    }
}

impl PassInfo {
    /// Its section of the manual.
    #[doc(hidden)]
    pub fn manual(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            let Contract { accepts, removes, produces } = self.contract;
            let anchor = match self.anchor {
                Anchor::Module => "modules",
                Anchor::Function => "functions",
                Anchor::Any => "functions and modules",
            };
            writeln!(f, "\n## `--{}`\n\n{}\n", self.name, prose(self.doc))?;
            writeln!(
                f,
                "- Runs on: {anchor}\n- Accepts: {accepts}\n- Removes: {removes}\n- Produces: {produces}"
            )?;
            if !self.options.is_empty() {
                writeln!(f, "\n| Option | Default | Means |\n|---|---|---|")?;
            }
            self.options
                .iter()
                .try_for_each(|it| writeln!(f, "| `{}` | {} | {} |", it.name, it.default, it.doc))
        })
    }
}

/// A doc comment without its links to Rust items, which mean nothing outside rustdoc.
fn prose(doc: &str) -> String {
    let (mut text, mut rest) = (String::new(), doc.trim());
    while let Some((before, link)) = rest.split_once("[`")
        && let Some((name, after)) = link.split_once("`]")
    {
        text += &format!("{before}`{name}`");
        rest = after
            .strip_prefix('(')
            .and_then(|target| target.split_once(')'))
            .map_or(after, |(_, after)| after);
    }
    text + rest
}

fn parametric(f: &mut Formatter<'_>, sigil: char, def: &ParametricDef) -> fmt::Result {
    writeln!(f, "\n## `{sigil}{}`\n\n{}", def.name, prose(def.doc))?;
    if def.syntax.is_empty() {
        Ok(())
    } else {
        writeln!(f, "\n```text\n{sigil}{} {}\n```", def.name, def.syntax)
    }
}

fn op(f: &mut Formatter<'_>, spec: &OpSpec) -> fmt::Result {
    writeln!(f, "\n## `{}`\n\n{}\n", spec.name, prose(spec.doc))?;
    if let Some(format) = spec.format {
        writeln!(f, "```text\n{} {}\n```\n", spec.name, format.text)?;
    }
    let count = |arity| match arity {
        Arity::One => "",
        Arity::Optional => " (optional)",
        Arity::Many => " (any number)",
    };
    let mut values = |what, fields: &[ValueSpec]| {
        fields
            .iter()
            .try_for_each(|it| writeln!(f, "- {what} `{}`{}: {}", it.name, count(it.arity), it.description))
    };
    values("Operand", spec.operands)?;
    values("Result", spec.results)?;
    for it in spec.attributes.iter().filter(|it| it.name != "operandSegmentSizes") {
        let arity = if it.optional || it.default.is_some() { Arity::Optional } else { Arity::One };
        writeln!(f, "- Attribute `{}`{}: {}", it.name, count(arity), it.description)?;
    }
    spec.regions.iter().try_for_each(|it| writeln!(f, "- Region `{}`{}", it.name, count(it.arity)))?;
    if spec.listed.is_empty() { Ok(()) } else { writeln!(f, "- Traits and interfaces: {}", spec.listed) }
}
