//! How the statements of a band use memory and arithmetic in each dimension.

use itertools::Itertools;

use crate::linear::{Linear, Var};
use crate::model::{Access, Action, Statement, Step, Subscript};

/// The accesses to an array whose subscripts differ only by constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Family {
    pub array: usize,
    /// Without their constants; nothing stands for one that is computed.
    pub subscripts: Vec<Option<Linear>>,
}

/// Where the lanes of an access lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    /// All at one element.
    Uniform,
    Contiguous,
    /// In one row: backwards, or a few elements apart.
    Spaced(i64),
    /// Anywhere.
    Scattered,
}

impl Family {
    pub fn of(access: &Access) -> Self {
        let bare = |subscript: &Subscript| subscript.linear().map(|it| it.clone() - it.constant);
        Self { array: access.array, subscripts: access.subscripts.iter().map(bare).collect() }
    }

    pub fn is_linear(&self) -> bool {
        self.subscripts.iter().all(Option::is_some)
    }

    /// How much each subscript changes from one value of `var` to the next.
    pub fn strides(&self, var: Var) -> Vec<i64> {
        self.subscripts.iter().map(|it| it.as_ref().map_or(0, |it| it.coefficient(var))).collect()
    }

    pub fn has(&self, var: Var) -> bool {
        self.subscripts.iter().flatten().any(|subscript| subscript.has(var))
    }

    /// The pattern along `var`, if no computed subscript varies with it.
    pub fn pattern(&self, var: Var) -> Pattern {
        match self.strides(var).split_last() {
            Some((_, outer)) if outer.iter().any(|&stride| stride != 0) => Pattern::Scattered,
            None | Some((0, _)) => Pattern::Uniform,
            Some((1, _)) => Pattern::Contiguous,
            Some((&stride @ (-1 | 2..=4), _)) => Pattern::Spaced(stride),
            Some(_) => Pattern::Scattered,
        }
    }

    /// Whether the next values of `var` are the next elements, one way or the other.
    pub fn runs_along(&self, var: Var) -> bool {
        self.is_linear() && matches!(self.pattern(var), Pattern::Contiguous | Pattern::Spaced(-1))
    }
}

fn dims_of(linear: &Linear) -> u32 {
    linear.vars().map(|var| if let Var::Point(dim) = var { 1 << dim } else { 0 }).sum()
}

/// For each step, the set of dimensions with which its value or its address varies.
pub(crate) fn varying_dims(statement: &Statement) -> Vec<u32> {
    let mut dims: Vec<u32> = Vec::new();
    for step in &statement.body {
        let own = match (&step.action, step.access()) {
            (Action::Index(linear) | Action::Offset(linear) | Action::Holds(linear), _) => dims_of(linear),
            (_, Some(access)) => {
                access.subscripts.iter().filter_map(Subscript::linear).map(dims_of).fold(0, |a, b| a | b)
            }
            _ => 0,
        };
        dims.push(step.inputs().fold(own, |all, input| all | dims[input]));
    }
    dims
}

impl Pattern {
    /// That of an access along a dimension, given the [`varying_dims`] of its statement.
    fn of(access: &Access, statement: &Statement, varying: &[u32], lane: usize) -> Self {
        let varies = |step: usize| varying[step] >> lane & 1 == 1;
        let linear = Family::of(access).pattern(Var::Point(lane));
        match access.computed().filter(|&step| varies(step)).at_most_one() {
            Ok(None) => linear,
            Ok(Some(step))
                if linear == Self::Uniform
                    && access.subscripts.last() == Some(&Subscript::Computed(step)) =>
            {
                let step = &statement.body[step];
                let runs =
                    matches!(&step.action, Action::Offset(it) if it.coefficient(Var::Point(lane)) == 1);
                if runs && !varies(step.operands[0]) { Self::Contiguous } else { Self::Scattered }
            }
            _ => Self::Scattered,
        }
    }

    /// That of each access of a statement.
    pub fn each(statement: &Statement, lane: usize) -> impl Iterator<Item = (&Step, Self)> {
        let varying = varying_dims(statement);
        statement.accesses().map(move |(_, step, access)| (step, Self::of(access, statement, &varying, lane)))
    }
}

/// Whether whole vectors of a statement's instances can run at once, dependences apart.
pub(crate) fn is_vectorisable(statement: &Statement, lane: usize, has_masks: bool) -> bool {
    Pattern::each(statement, lane).all(|(step, pattern)| match pattern {
        Pattern::Uniform => !matches!(step.action, Action::Store(_)),
        Pattern::Contiguous => has_masks || step.guard.is_none(),
        _ => step.guard.is_none(),
    })
}

/// Whether parts of vectors can too.
pub(crate) fn is_maskable(statement: &Statement, lane: usize) -> bool {
    let var = Var::Point(lane);
    let is_single = |row: &Linear| row.has(var) && statement.domain.contains(&-row.clone());
    is_vectorisable(statement, lane, true)
        && statement.domain.iter().all(|row| row.coefficient(var).abs() <= 1 && !is_single(row))
        && Pattern::each(statement, lane).all(|(_, it)| matches!(it, Pattern::Uniform | Pattern::Contiguous))
}

/// Whether all that a statement does is to combine its instances along a dimension, in any order. Its last vector
/// may then go back over the one before, and leave out the terms that it has seen.
pub(crate) fn is_plain_reduction(statement: &Statement, lane: usize) -> bool {
    let is_read = |array| statement.accesses().any(|(_, step, it)| !step.writes() && it.array == array);
    Pattern::each(statement, lane).all(|(step, pattern)| match &step.action {
        Action::Update(access, _) => pattern == Pattern::Uniform && !is_read(access.array),
        _ => !step.writes(),
    })
}

/// A family, as the cost model sees it.
pub(super) struct Stream {
    pub family: Family,
    pub bytes: f64,
    pub dims: u32,
    /// Its pattern along each dimension.
    pub patterns: Vec<Pattern>,
    /// The constants of the accesses that read, and of those that write.
    pub reads: Vec<Vec<i64>>,
    pub writes: Vec<Vec<i64>>,
    /// For each dimension, how many of the reads are another one a step further along it.
    pub shared: Vec<f64>,
    pub is_guarded: bool,
}

pub(super) fn streams<'s>(statements: impl Iterator<Item = &'s Statement>, dims: usize) -> Vec<Stream> {
    let mut streams: Vec<Stream> = Vec::new();
    for statement in statements {
        let varying = varying_dims(statement);
        for (_, step, access) in statement.accesses() {
            let family = Family::of(access);
            let known = streams.iter().position(|stream| stream.family == family && family.is_linear());
            let position = known.unwrap_or_else(|| {
                let patterns = (0..dims).map(|dim| Pattern::of(access, statement, &varying, dim)).collect();
                streams.push(Stream::new(step, access, patterns));
                streams.len() - 1
            });
            let stream = &mut streams[position];
            let constants =
                access.subscripts.iter().map(|it| it.linear().map_or(0, |it| it.constant)).collect_vec();
            let lists = [
                (!matches!(step.action, Action::Store(_)), &mut stream.reads),
                (step.writes(), &mut stream.writes),
            ];
            for (_, list) in
                lists.into_iter().filter(|(applies, list)| *applies && !list.contains(&constants))
            {
                list.push(constants.clone());
            }
            stream.is_guarded |= step.guard.is_some();
        }
    }
    for stream in &mut streams {
        stream.shared = (0..dims).map(|dim| stream.count_shared(dim)).collect();
    }
    streams
}

impl Stream {
    fn new(step: &Step, access: &Access, patterns: Vec<Pattern>) -> Self {
        Self {
            family: Family::of(access),
            bytes: f64::from(step.ty.bit_width().unwrap_or(64).div_ceil(8)),
            dims: patterns.iter().positions(|&pattern| pattern != Pattern::Uniform).map(|dim| 1 << dim).sum(),
            patterns,
            reads: Vec::new(),
            writes: Vec::new(),
            shared: Vec::new(),
            is_guarded: false,
        }
    }

    pub fn has(&self, dim: usize) -> bool {
        self.dims >> dim & 1 == 1
    }

    /// How many different rows one instance reads.
    pub fn rows_read(&self) -> f64 {
        self.reads.iter().filter_map(|constants| Some(constants.split_last()?.1)).unique().count() as f64
    }

    fn count_shared(&self, dim: usize) -> f64 {
        let strides = self.family.strides(Var::Point(dim));
        let next = |constants: &Vec<i64>| constants.iter().zip(&strides).map(|(a, b)| a + b).collect_vec();
        let is_known =
            |constants: Vec<i64>| self.reads.contains(&constants) || self.writes.contains(&constants);
        self.reads.iter().filter(|read| self.family.is_linear() && is_known(next(read))).count() as f64
    }
}
