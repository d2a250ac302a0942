//! Whether the new outcome is one that the old allows.

use terrace_ir::interpret::StopKind;
use terrace_ir::{Float, Location};

use crate::observe::{Cell, Observation, list};
use crate::trial::Outcome;

/// What `fastmath` flags may change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Latitude {
    None,
    Floats,
    /// Floats decide integers or control flow.
    Anything,
}

pub(crate) enum Verdict {
    Same,
    /// There is no telling, for this reason.
    Unknown(String),
    Different(Difference),
}

pub(crate) struct Difference {
    pub what: String,
    pub before: String,
    pub after: String,
    /// Where the new version stopped, if it did.
    pub place: Location,
}

/// `before` must be defined.
pub(crate) fn refines(before: &Outcome, after: &Outcome, latitude: Latitude) -> Verdict {
    let kind = |outcome: &Outcome| outcome.stop.as_ref().map(|stop| stop.kind());
    let place = after.stop.as_ref().map_or(Location::UNKNOWN, |stop| stop.to_diagnostic().location());
    let licensed = || Verdict::Unknown("its outcome differs, as its fastmath flags may allow".to_owned());
    let different = |what: String, before, after| match latitude {
        Latitude::Anything => licensed(),
        _ => Verdict::Different(Difference { what, before, after, place }),
    };
    if let Some(stop) = after.stop.as_ref().filter(|stop| stop.kind() == StopKind::Unsupported) {
        return Verdict::Unknown(stop.to_string());
    }
    if kind(before) != kind(after) {
        let ending =
            |outcome: &Outcome| outcome.stop.as_ref().map_or("it returns".to_owned(), ToString::to_string);
        return different("it ends in another way".to_owned(), ending(before), ending(after));
    }
    let mut verdict = Verdict::Same;
    for position in 0..before.observations.len().max(after.observations.len()) {
        let (old, new) = match (before.observations.get(position), after.observations.get(position)) {
            (Some(old), Some(new)) if old.label == new.label => (old, new),
            (old, new) => return different("its effects differ".to_owned(), describe(old), describe(new)),
        };
        // What is undefined may have any number of cells, but no line of output may be added.
        let count = if old.is_output() { old.cells.len().max(new.cells.len()) } else { old.cells.len() };
        for at in 0..count {
            let was = old.cells.get(at);
            let is = new.cells.get(at).unwrap_or(&Cell::Undefined);
            match was {
                Some(was) if allows(was, is) || (latitude != Latitude::None && is_close(was, is)) => {}
                Some(Cell::Float(_) | Cell::Word { .. } | Cell::Text(_)) if latitude != Latitude::None => {
                    verdict = licensed();
                }
                _ => {
                    let part = if count > 1 { format!("item {at} of ") } else { String::new() };
                    let what = format!("a difference in {part}{}", old.label);
                    return different(what, list(&old.cells, at), list(&new.cells, at));
                }
            }
        }
    }
    verdict
}

fn describe(observation: Option<&Observation>) -> String {
    match observation {
        Some(Observation { label, cells }) if cells.is_empty() => label.clone(),
        Some(Observation { label, cells }) => format!("{label}: {}", list(cells, 0)),
        None => "nothing more".to_owned(),
    }
}

fn allows(before: &Cell, after: &Cell) -> bool {
    // A number can happen to be an address in one version alone.
    let word = |cell: &Cell| match *cell {
        Cell::Int(int) if int.width() == 64 => Some((int.unsigned() as u64, u64::MAX)),
        Cell::Address(address, _) => Some((address, u64::MAX)),
        Cell::Word { bits, mask } => Some((bits, mask)),
        _ => None,
    };
    match (before, after) {
        (Cell::Undefined, _) => true,
        (Cell::Float(old), Cell::Float(new)) => old.bits() == new.bits() || (old.is_nan() && new.is_nan()),
        (Cell::Address(old, old_place), Cell::Address(new, new_place)) => {
            old_place == new_place || old == new
        }
        (&Cell::Word { bits: old, mask }, &Cell::Word { bits: new, mask: defined }) => {
            mask & !defined == 0 && same_but_for_nans(old, new & mask)
        }
        _ => match (word(before), word(after)) {
            (Some((old, mask)), Some((new, defined))) => mask & !defined == 0 && old == new & mask,
            _ => before == after,
        },
    }
}

/// Whether untyped words agree, or may be quiet NaNs of `f64` or `f32` that differ only in sign. Other
/// payloads would pass for too many integers.
fn same_but_for_nans(old: u64, new: u64) -> bool {
    let is_nan_64 = |bits: u64| bits << 1 == 0x7ff8 << 49;
    let halves_agree = |shift: u32| {
        let halves = [old, new].map(|bits| (bits >> shift) as u32);
        halves[0] == halves[1] || halves.iter().all(|half| half << 1 == 0x7fc0 << 17)
    };
    (is_nan_64(old) && is_nan_64(new)) || (halves_agree(0) && halves_agree(32))
}

/// Whether two floats agree in the first half of their digits.
fn is_close(before: &Cell, after: &Cell) -> bool {
    let (&Cell::Float(old), &Cell::Float(new)) = (before, after) else { return false };
    let tolerance = 0.5f64.powi(old.kind().precision() as i32 / 2);
    let [old, new] = [old, new].map(Float::to_f64);
    old.is_finite() && (old - new).abs() <= tolerance * old.abs()
}
