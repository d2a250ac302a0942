//! Remarks, put at the lines that they speak of.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use terrace_ir::{Context, Diagnostic};

use crate::listing::{Listing, Origin};

/// Unrolling can give thousands of lines one location.
const MOST_LINES: usize = 16;

/// The remarks of a step, as `remarks.js` shows them. Each is at the lines that have its location in the first
/// of the `listings`, which come with their numbers, that has any.
pub(crate) fn place(
    remarks: &[Diagnostic],
    (step, pass): (usize, &str),
    listings: [(usize, &Listing); 2],
    context: Context,
) -> Vec<Value> {
    if remarks.is_empty() {
        return Vec::new();
    }
    let origin = |remark: &Diagnostic| Origin::Location(remark.location());
    let mut places: FxHashMap<Origin, (usize, Vec<u32>)> =
        remarks.iter().map(|remark| (origin(remark), Default::default())).collect();
    for (index, listing) in listings {
        for (number, line) in listing.numbered() {
            let place = line.origin.and_then(|origin| places.get_mut(&origin));
            if let Some((found_in, lines)) = place.filter(|(found_in, lines)| {
                lines.is_empty() || *found_in == index && lines.len() < MOST_LINES
            }) {
                *found_in = index;
                lines.push(number);
            }
        }
    }
    let signature = format!(" [{pass}]");
    let describe = |remark: &Diagnostic| {
        let (listing, lines) = &places[&origin(remark)];
        let position = remark.location().position(context);
        json!({
            "step": step,
            "message": remark.message().trim_end_matches(&signature),
            "notes": remark.notes().iter().map(Diagnostic::message).collect::<Vec<_>>(),
            "place": position.map(|at| json!([at.file.as_str(), at.line, at.column])),
            "listing": listing,
            "lines": lines,
        })
    };
    remarks.iter().map(describe).collect()
}
