//! From a band to the loops and the kernel that run it.

use itertools::Itertools;

use super::search::{Choice, Refused, Search};
use super::{Band, Kernel, Pattern, Shape};
use crate::Result;
use crate::linear::{Linear, Var};
use crate::model::Statement;
use crate::schedule::{Group, Loop, Node, Plan, Planner};

/// How often the search may start again after its choice turns out illegal.
const MOST_TRIES: usize = 6;
const FEWEST_LANES: i64 = 4;

/// The loops around a kernel, each with its dimension and the group as it is inside.
pub(super) struct Surroundings {
    pub loops: Vec<(usize, Loop, Group)>,
    pub tile_loops: usize,
}

impl Planner<'_> {
    /// The fastest way found to run a band: as it is, with a loop reversed, or as a wavefront.
    pub(crate) fn best_kernel(&mut self, group: &Group, band: Band) -> Result<Plan> {
        let mut plan = self.kernel(group, &band)?;
        if let Some(reversed) = self.reversed(group, &band)? {
            let other = self.kernel(group, &reversed)?;
            plan = if self.is_eager { other } else { plan.or(Some(other)) };
        }
        let [.., outer, inner] = &band.dims[..] else { return Ok(plan) };
        if !band.is_free() || !outer.is_recurrent || !inner.is_recurrent {
            return Ok(plan);
        }
        let mut rows = band.dims.iter().map(|dim| dim.rows.clone()).collect_vec();
        rows[band.dims.len() - 1] =
            inner.rows.iter().zip(&outer.rows).map(|(it, other)| it.clone() + other.clone()).collect();
        let Some(wavefront) = self.band(group, rows)? else { return Ok(plan) };
        let mut other = self.kernel(group, &wavefront)?;
        other.notes.insert(0, "made a wavefront".to_owned());
        Ok(if other.cycles < plan.cycles { other } else { plan })
    }

    /// The band with a parallel dimension turned round, if some loads go backwards along that.
    fn reversed(&self, group: &Group, band: &Band) -> Result<Option<Band>> {
        let goes_back = |&dim: &usize| {
            let mut accesses = band.main_statements().flat_map(|statement| Pattern::each(statement, dim));
            band.dims[dim].is_parallel
                && accesses.any(|(step, pattern)| !step.writes() && pattern == Pattern::Spaced(-1))
        };
        let Some(dim) = (0..band.dims.len()).find(goes_back) else { return Ok(None) };
        let mut rows = band.dims.iter().map(|dim| dim.rows.clone()).collect_vec();
        rows[dim].iter_mut().for_each(|row| *row = -row.clone());
        self.band(group, rows)
    }

    /// How long statements that have the same loops take as they are.
    pub(crate) fn cycles_unchanged(&self, group: &Group) -> Result<f64> {
        let rows =
            (0..group.members[0].statement.depth()).map(|depth| group.original_rows(depth)).collect_vec();
        match self.band(group, rows)? {
            Some(band) if !band.dims.is_empty() => {
                Search::new(self, &band, &Refused::default(), false).unchanged()
            }
            _ => Ok(0.0),
        }
    }

    fn kernel(&mut self, group: &Group, band: &Band) -> Result<Plan> {
        let mut refused = Refused::default();
        if band.dims.is_empty() || band.main_statements().all(|statement| statement.thin_in.is_some()) {
            let dims = band.dims.len();
            let shape = Shape {
                extents: vec![1; dims],
                lane: None,
                width: 1,
                inner: dims.checked_sub(1).into_iter().collect(),
                packed: Vec::new(),
                prefetched: Vec::new(),
            };
            let cycles = 2.0 * band.dims.iter().map(|dim| dim.trips).product::<f64>();
            let plan = self.build(group, band, &Choice { cycles, ..Choice::plain(shape) }, &mut refused)?;
            return Ok(plan.expect("there is nothing to refuse"));
        }
        for _ in 0..MOST_TRIES {
            let choice = Search::new(self, band, &refused, group.may_fork).best()?;
            if let Some(plan) = self.build(group, band, &choice, &mut refused)? {
                return Ok(plan);
            }
        }
        Err("every block that was tried had a dependence in its way".into())
    }

    /// Carries out a choice, or adds to `refused` why it cannot be.
    pub(super) fn build(
        &mut self,
        group: &Group,
        band: &Band,
        choice: &Choice,
        refused: &mut Refused,
    ) -> Result<Option<Plan>> {
        let (shape, mut loops) = (&choice.shape, Vec::<(usize, Loop, Group)>::new());
        let may_repeat = band.is_repeatable && choice.packs.is_empty();
        for (position, (dim, step)) in choice.loops().into_iter().enumerate() {
            let around = loops.last().map_or(group, |(_, _, inner)| inner);
            let mut new = self.new_loop(around, &band.dims[dim].rows, step)?;
            new.is_parallel = choice.forked == Some(position);
            new.may_overlap = may_repeat && !new.is_parallel && step > 1 && step == shape.extents[dim];
            let inner = self.inside(around, &new)?;
            loops.push((dim, new, inner));
        }
        let around = Surroundings { tile_loops: loops.len() - choice.order.len(), loops };
        let innermost = around.loops.last().map_or(group, |(_, _, inner)| inner);
        let ranges = match shape.inner.first() {
            Some(&time) => self.new_loop(innermost, &band.dims[time].rows, 1)?.ranges,
            None => Vec::new(),
        };
        let hazards = shape.lane.map(|lane| self.hazards(band, lane, shape.lanes())).transpose()?;
        let mut kernel = Kernel {
            statements: band.statements.iter().map(|statement| around.confine(statement)).collect(),
            shape: shape.clone(),
            origins: around.loops[around.tile_loops..]
                .iter()
                .map(|(dim, outer, _)| (*dim, outer.counter))
                .collect(),
            ranges,
            fast_paths: Vec::new(),
            hazards: hazards.flatten().unwrap_or_default(),
            has_masks: self.target.has_masks,
            may_repeat,
        };

        let (mut packing, mut fast_statements) = (Vec::new(), kernel.statements.clone());
        for (family, position) in &choice.packs {
            let Some(pack) = self.pack(band, &kernel, &around, family, around.tile_loops + position)? else {
                refused.packs.push(family.clone());
                return Ok(None);
            };
            kernel.shape.packed.extend(pack.buffers());
            pack.redirect(&mut fast_statements[band.main[0]]);
            if pack.serves_every_block {
                pack.redirect(&mut kernel.statements[band.main[0]]);
            }
            packing.push((around.tile_loops + position, pack.nodes));
        }
        for statement in kernel.statements.iter_mut().chain(&mut fast_statements) {
            statement.domain = around.not_yet_known(&statement.domain, band, shape);
        }
        kernel.shape.prefetched = self.prefetches(band, choice, &fast_statements);
        kernel.fast_paths = self.fast_paths(band, &kernel, &fast_statements, innermost)?;
        let is_blocked = shape.extents.iter().any(|&extent| extent > 1);
        if is_blocked
            && !refused.inner.contains(&shape.inner[0])
            && !kernel.fast_paths.iter().all(|path| path.holds_results(shape))
        {
            refused.inner.push(shape.inner[0]);
            return Ok(None);
        }
        kernel.statements = band.order.iter().map(|&member| kernel.statements[member].clone()).collect();

        let mut nodes = vec![Node::Kernel(Box::new(kernel))];
        for (position, (_, outer, _)) in around.loops.into_iter().enumerate().rev() {
            let before = packing.extract_if(.., |(at, _)| *at == position).flat_map(|(_, nodes)| nodes);
            nodes = before.chain([Node::Loop(outer, nodes)]).collect();
        }
        let transposed = shape
            .inner
            .first()
            .filter(|&&time| Some(time) != shape.lane)
            .map(|&time| (time, shape.extents[time]));
        // Along its own loop, a kernel gains nothing until it has a whole block.
        let fewest_lanes = if shape.lane == shape.inner.first().copied() && !self.target.has_narrow_lanes {
            shape.lanes()
        } else {
            FEWEST_LANES
        };
        let fewest = shape.lane.map(|lane| (lane, fewest_lanes)).into_iter().chain(transposed);
        let fewest_trips = fewest.filter_map(|(dim, trips)| {
            let &[(Var::Iter(depth), 1)] = band.dims[dim].rows[band.main[0]].terms() else { return None };
            Some((group.members[band.main[0]].number, depth, trips))
        });
        Ok(Some(Plan {
            fewest_trips: fewest_trips.collect(),
            nodes,
            cycles: choice.cycles * band.repeats,
            notes: describe(band, choice).into_iter().collect(),
        }))
    }
}

impl Surroundings {
    /// The statement's instances in one tile.
    fn confine(&self, statement: &Statement) -> Statement {
        let mut confined = statement.clone();
        for (dim, tile, _) in &self.loops[..self.tile_loops] {
            confined.domain.extend(Linear::from(Var::Point(*dim)).within(tile.counter, tile.step));
        }
        confined
    }

    /// The constraints that the loops do not already make true throughout a block.
    fn not_yet_known(&self, domain: &[Linear], band: &Band, shape: &Shape) -> Vec<Linear> {
        let is_known = |row: &Linear| {
            self.loops[self.tile_loops..].iter().any(|(dim, outer, _)| {
                let point = Var::Point(*dim);
                let as_asked =
                    shape.at_corner(row, -1).substitute(|var| (var == point).then(|| Var::Asked.into()));
                let implies = |bound: &Linear| {
                    (as_asked.clone() - bound.clone()).as_constant().is_some_and(|slack| slack >= 0)
                };
                let is_tile =
                    |var: Var| self.loops[..self.tile_loops].iter().any(|(_, tile, _)| tile.counter == var);
                let is_plain = |row: &Linear| row.vars().all(|var| var == point || is_tile(var));
                let divides =
                    band.dims[*dim].limits.is_some_and(|(least, most)| (most - least + 1) % outer.step == 0)
                        && band.statements.len() == 1
                        && domain
                            .iter()
                            .filter(|row| row.has(point))
                            .all(|row| is_plain(row) && row.coefficient(point).abs() == 1)
                        && outer
                            .ranges
                            .iter()
                            .flat_map(|range| &range.0)
                            .all(|bound| bound.vars().all(|var| var == Var::Asked || is_tile(var)));
                row.has(point) && (divides || outer.ranges.iter().all(|range| range.0.iter().any(implies)))
            })
        };
        domain.iter().filter(|row| !is_known(row)).cloned().collect()
    }
}

/// What a choice does, in terms of the depths of the original loops.
fn describe(band: &Band, choice: &Choice) -> Option<String> {
    let shape = &choice.shape;
    let name = |dim: usize| {
        let terms = band.dims[dim].rows[band.main[0]].terms().iter();
        let counters = terms
            .filter_map(|&(var, times)| if let Var::Iter(depth) = var { Some((depth, times)) } else { None });
        counters
            .map(|(depth, times)| match times {
                1 => format!("L{depth}"),
                -1 => format!("-L{depth}"),
                _ => format!("{times}*L{depth}"),
            })
            .join("+")
    };
    let order = choice.order.iter().chain(&shape.inner).copied().collect_vec();
    let tiles = order
        .iter()
        .filter_map(|&dim| Some(format!("{} by {}", name(dim), choice.tiles[dim]?)))
        .join(" and ");
    let unrolled =
        shape.unrolled().map(|dim| format!("{} by {}", name(dim), shape.extents[dim])).join(" and ");
    let packs = choice.packs.len();
    let parts = [
        (!order.is_sorted()).then(|| format!("ordered {}", order.iter().map(|&dim| name(dim)).join(", "))),
        (!tiles.is_empty()).then(|| format!("tiled {tiles}")),
        shape.lane.map(|lane| format!("vectorised {} by {}", name(lane), shape.lanes())),
        (!unrolled.is_empty()).then(|| format!("unrolled {unrolled}")),
        (packs > 0).then(|| format!("packed {packs} {}", if packs == 1 { "operand" } else { "operands" })),
        choice.forked.map(|position| format!("shared {} among threads", name(choice.loops()[position].0))),
    ];
    Some(parts.into_iter().flatten().join(", ")).filter(|text| !text.is_empty())
}
