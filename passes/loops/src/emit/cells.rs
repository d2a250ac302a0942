//! What a block knows of memory, so that it loads each element once and stores it once.

use itertools::Itertools;
use terrace_dialects::vector;
use terrace_ir::{Builder, Value};

use super::held::Held;
use super::lanes;
use super::memory::{Accessor, Overlap, Place};
use crate::kernel::{Family, Pattern};
use crate::linear::{Linear, Var};

struct Cell {
    place: Place,
    masks: Vec<Linear>,
    value: Value,
    /// Whether memory has yet to be told.
    is_dirty: bool,
}

/// What a load may fetch beyond its own elements.
#[derive(Default)]
pub(super) struct Neighbours {
    /// How many elements before and after each lane's are known to exist.
    pub around: (i64, i64),
    /// The first of the columns that the block goes on to need, if they are worth transposing.
    pub columns: Option<Place>,
}

pub(super) struct Cells<'a> {
    pub accessor: Accessor<'a>,
    apart: &'a [[Family; 2]],
    held: &'a mut [Held],
    /// Where two overlap, the later is right.
    cells: Vec<Cell>,
}

impl<'a> Cells<'a> {
    pub fn new(accessor: Accessor<'a>, apart: &'a [[Family; 2]], held: &'a mut [Held]) -> Self {
        Self { accessor, apart, held, cells: Vec::new() }
    }

    /// The register for a place, in a copy of the block whose lanes have these `masks`.
    pub fn held(&mut self, place: &Place, masks: &[Linear]) -> Option<&mut Held> {
        self.held.iter_mut().find(|it| it.place == *place && (it.masks.is_empty() || it.masks == masks))
    }

    fn overlap(&self, place: &Place, cell: &Cell) -> Overlap {
        let is_apart =
            self.apart.iter().any(|[one, other]| *one == place.family && *other == cell.place.family);
        match is_apart || place.family.array != cell.place.family.array {
            true => Overlap::None,
            false => self.accessor.overlap(place, &cell.place),
        }
    }

    /// Notes what memory holds.
    pub fn learn(&mut self, place: &Place, value: Value) {
        self.cells.push(Cell { place: place.clone(), masks: Vec::new(), value, is_dirty: false });
    }

    /// Makes memory right for a place.
    pub fn settle(&mut self, b: &mut Builder<'_>, place: &Place) {
        if self.cells.iter().any(|cell| cell.is_dirty && self.overlap(place, cell) != Overlap::None) {
            self.write_back(b, Some(place.family.array));
        }
    }

    /// The same before a store that is not noted here.
    pub fn forget(&mut self, b: &mut Builder<'_>, place: &Place) {
        if self.cells.iter().any(|cell| self.overlap(place, cell) != Overlap::None) {
            self.write_back(b, Some(place.family.array));
            self.cells.retain(|cell| cell.place.family.array != place.family.array);
        }
    }

    /// The value of a place in the lanes that `masks` leave on, if no load is needed for it.
    pub fn known(&self, place: &Place, masks: &[Linear]) -> Option<Value> {
        let matters = |cell: &&Cell| match self.overlap(place, cell) {
            Overlap::None => false,
            overlap => cell.is_dirty || overlap != Overlap::Unknown,
        };
        let latest = self.cells.iter().rev().find(matters)?;
        Some(latest.value)
            .filter(|_| latest.place == *place && (latest.masks.is_empty() || latest.masks == masks))
    }

    /// The same, if memory has yet to be told that value.
    pub fn due(&self, place: &Place, masks: &[Linear]) -> Option<Value> {
        let is_due = |cell: &Cell| cell.is_dirty && cell.place == *place && cell.masks == masks;
        self.known(place, masks)
            .filter(|&value| self.cells.iter().any(|cell| is_due(cell) && cell.value == value))
    }

    pub fn load(
        &mut self,
        b: &mut Builder<'_>,
        place: &Place,
        masks: &[Linear],
        neighbours: Neighbours,
    ) -> Value {
        if let Some(value) = self.known(place, masks) {
            return value;
        }
        let value = if self.accessor.pattern(b, place) == Pattern::Scattered && place.family.is_linear() {
            if self.cells.iter().any(|cell| cell.is_dirty && self.overlap(place, cell) == Overlap::Unknown) {
                self.write_back(b, Some(place.family.array));
            }
            self.gather(b, place, neighbours.columns)
        } else {
            self.settle(b, place);
            let on = self.accessor.mask(b, masks);
            self.accessor.load(b, place, on, neighbours.around)
        };
        self.cells.push(Cell { place: place.clone(), masks: masks.to_vec(), value, is_dirty: false });
        value
    }

    /// For each lane of a place, the vector and the lane that has its element.
    fn sources(&self, place: &Place) -> Vec<Option<(Value, i64)>> {
        let count = self.accessor.shape.lanes();
        let shifted = self.cells.iter().rev().filter_map(|cell| match self.overlap(place, cell) {
            Overlap::Shifted(shift) => Some((cell.value, shift)),
            _ => None,
        });
        let shifted = shifted.collect_vec();
        let source = |lane: i64| {
            shifted
                .iter()
                .map(|&(value, shift)| (value, lane + shift))
                .find(|(_, at)| (0..count).contains(at))
        };
        (0..count).map(source).collect()
    }

    fn gather(&mut self, b: &mut Builder<'_>, place: &Place, columns: Option<Place>) -> Value {
        let (accessor, count) = (self.accessor, self.accessor.shape.lanes());
        let missing = self.sources(place).iter().filter(|source| source.is_none()).count() as i64;
        if let Some(first) = columns.filter(|_| 2 * missing > count) {
            let width = accessor.shape.extents[accessor.shape.inner[0]];
            let rows = (0..count).map(|lane| accessor.load_row(b, &first, lane, width)).collect_vec();
            let cell =
                |(value, by)| Cell { place: first.further(by), masks: Vec::new(), value, is_dirty: false };
            self.cells.splice(..0, lanes::columns(b, &rows).into_iter().zip(0..).map(cell));
        }
        let sources = self.sources(place);
        let found = sources.iter().flatten().map(|&(value, _)| value);
        let Some(main) =
            found.clone().max_by_key(|&value| found.clone().filter(|&other| other == value).count())
        else {
            return accessor.load(b, place, None, (0, 0));
        };
        let from_main =
            |source: &Option<(Value, i64)>| source.filter(|&(value, _)| value == main).map(|(_, lane)| lane);
        let whole = lanes::spread(b, main, Some(count));
        let mut value =
            lanes::shuffle(b, whole, whole, sources.iter().map(|source| from_main(source).unwrap_or(0)));
        for (source, lane) in sources.iter().zip(0..).filter(|(source, _)| from_main(source).is_none()) {
            let element = match *source {
                Some((other, at)) => lanes::lane(b, other, at),
                None => accessor.load_lane(b, place, lane),
            };
            value = vector::Insert::emit(b, element, value, &[], &[lane]);
        }
        value
    }

    pub fn store(&mut self, b: &mut Builder<'_>, place: &Place, masks: &[Linear], value: Value) {
        if self.cells.iter().any(|cell| self.overlap(place, cell) == Overlap::Unknown) {
            self.forget(b, place);
        }
        self.cells.retain(|cell| cell.place != *place || cell.masks != masks);
        self.cells.push(Cell { place: place.clone(), masks: masks.to_vec(), value, is_dirty: true });
    }

    /// Stores what is due to one array, or to all.
    pub fn write_back(&mut self, b: &mut Builder<'_>, array: Option<usize>) {
        let is_due =
            |cell: &Cell| cell.is_dirty && array.is_none_or(|array| array == cell.place.family.array);
        while let Some(first) = self.cells.iter().position(is_due) {
            let run = self.run_with(b, first).unwrap_or_else(|| vec![first]);
            let (accessor, Cell { place, masks, value, .. }) = (self.accessor, &self.cells[run[0]]);
            let values = run
                .iter()
                .map(|&cell| {
                    lanes::spread(b, self.cells[cell].value, accessor.lanes().filter(|_| run.len() > 1))
                })
                .collect_vec();
            match accessor.pattern(b, place) {
                _ if run.len() == 1 => {
                    let on = accessor.mask(b, masks);
                    accessor.store(b, place, *value, on);
                }
                Pattern::Spaced(stride) => {
                    let (all, count) = (lanes::join(b, &values), accessor.shape.lanes());
                    let row = lanes::shuffle(
                        b,
                        all,
                        all,
                        (0..count * stride).map(|at| at % stride * count + at / stride),
                    );
                    accessor.store_row(b, place, 0, row);
                }
                _ => lanes::rows(b, &values)
                    .into_iter()
                    .zip(0..)
                    .for_each(|(row, lane)| accessor.store_row(b, place, lane, row)),
            }
            run.into_iter().for_each(|cell| self.cells[cell].is_dirty = false);
        }
    }

    /// The cells, this among them, whose elements follow each other in memory and can be stored as rows.
    fn run_with(&self, b: &Builder<'_>, cell: usize) -> Option<Vec<usize>> {
        let (shape, place) = (self.accessor.shape, &self.cells[cell].place);
        let length = match self.accessor.pattern(b, place) {
            Pattern::Spaced(stride @ 2..) => stride,
            Pattern::Scattered
                if shape.lane != Some(shape.inner[0])
                    && place.family.runs_along(Var::Point(shape.inner[0])) =>
            {
                shape.extents[shape.inner[0]]
            }
            _ => return None,
        };
        let dirty = || self.cells.iter().enumerate().filter(|(_, cell)| cell.is_dirty);
        let find = |by: i64| {
            dirty().find(|(_, other)| other.place == place.further(by)).map(|(position, _)| position)
        };
        let run: Vec<usize> =
            (1 - length..=0).find_map(|first| (first..first + length).map(find).collect())?;
        let is_alone = |&own: &usize| {
            dirty()
                .all(|(at, other)| at == own || self.overlap(&self.cells[own].place, other) == Overlap::None)
        };
        run.iter().all(is_alone).then_some(run)
    }
}
