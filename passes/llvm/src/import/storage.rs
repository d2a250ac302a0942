//! Type-based alias facts as storage names.
//!
//! The name of an access is the path from the root of LLVM's tree down to its type, followed by the structs
//! around it from the innermost out: `type/int/Inner+4/Outer+8`. One such name is a prefix of another just
//! where LLVM would say that the two may alias.

use terrace_ir::Attribute;

use super::Source;
use super::view::Item;

/// The verifier refuses cycles, but only where it understands the nodes.
const DEEPEST: usize = 64;

fn label(node: Item) -> Option<String> {
    node.parts().first().copied()??.text()
}

/// A label that cannot be taken for several parts of a name, or for a field.
fn escaped(label: &str) -> String {
    label.replace('%', "%25").replace('/', "%2F").replace('+', "%2B")
}

fn name(tag: Item) -> Option<String> {
    let [Some(mut base), Some(accessed), Some(offset), ..] = tag.parts()[..] else { return None };
    let types = std::iter::successors(Some(accessed), |node| *node.parts().get(1)?).take(DEEPEST);
    let mut parts: Vec<String> = types.map(label).collect::<Option<_>>()?;
    let root = parts.pop()?;
    // The root's one child is the type that aliases everything, and the family stands for that.
    let family = match (&*root, parts.last().map(String::as_str)) {
        ("Simple C/C++ TBAA" | "Simple C++ TBAA", Some("omnipotent char")) => "type".to_owned(),
        // Fortran's dummy arguments are apart only during one call.
        (_, Some("any access")) => format!("call:{}", escaped(root.strip_prefix("Flang function root ")?)),
        _ => return None,
    };
    parts.pop();
    // flang repeats the name of the parent before a slash.
    let own = |part: &String| {
        escaped(if family == "type" { part } else { part.rsplit('/').next().unwrap_or(part) })
    };
    let mut parts: Vec<String> = parts.iter().rev().map(own).collect();

    let (mut offset, first_field) = (offset.small_int()?, parts.len());
    while base != accessed {
        let fields = base.parts();
        let fields =
            fields.get(1..)?.as_chunks().0.iter().map(|&[ty, start]| Some((ty?, start?.small_int()?)));
        let (ty, start) = fields.flatten().take_while(|&(_, start)| start <= offset).last()?;
        parts.insert(first_field, format!("{}+{start}", escaped(&label(base)?)));
        (base, offset) = (ty, offset - start);
        Some(()).filter(|()| parts.len() <= 2 * DEEPEST)?;
    }
    (!parts.is_empty()).then(|| format!("{family}/{}", parts.join("/")))
}

impl Source<'_> {
    /// The `storage` attribute of a load or a store, if anything is known.
    pub(super) fn storage(&self, access: Item) -> Option<Attribute> {
        let (context, tag) = (self.context, access.metadata("tbaa")?);
        *self
            .storage
            .borrow_mut()
            .entry(tag)
            .or_insert_with(|| Some(context.array_attr([context.string_attr(&name(tag)?)])))
    }
}
