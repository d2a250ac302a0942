//! Seeded choices of numbers, with a taste for the edges.

use terrace_ir::interpret::{Datum, Result, Stop};
use terrace_ir::{Float, FloatKind, Int, Scalar, Type};

/// The extents that trials take in turn: empty, single, and either side of common unrolling factors.
const EXTENTS: [i64; 11] = [4, 3, 0, 5, 1, 8, 2, 7, 9, 6, 17];
const MAX_LANES: i64 = 1 << 16;

/// What sort of numbers a trial has. Mild ones get past preconditions, and wild ones find the corners.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Temper {
    /// All dynamic sizes are equal, and integers are no greater.
    Mild,
    /// Sizes vary, and numbers are small but of either sign.
    Varied,
    /// As `Mild` for sizes and indices; other numbers are extreme.
    WildData,
    /// Anything may be extreme.
    Wild,
}

#[derive(Clone)]
pub(crate) struct Numbers<'a> {
    state: u64,
    pub attempt: u32,
    temper: Temper,
    extent: i64,
    /// The constants of the code under test, near which its behaviour is likely to change.
    constants: &'a [i128],
}

impl<'a> Numbers<'a> {
    pub(crate) fn for_trial(seed: u64, function: &str, attempt: u32, constants: &'a [i128]) -> Self {
        let temper = [Temper::Mild, Temper::Varied, Temper::WildData, Temper::Wild][attempt as usize % 4];
        let extent = EXTENTS[attempt as usize % EXTENTS.len()];
        Self { state: seed, attempt, temper, extent, constants }.fork(function, attempt.into())
    }

    /// An independent sequence, which depends only on this one's state and the labels.
    pub(crate) fn fork(&self, name: &str, number: u64) -> Self {
        let mut fork = self.clone();
        for label in name.bytes().map(u64::from).chain([number]) {
            fork.state = fork.bits() ^ label;
        }
        fork
    }

    /// SplitMix64, spelt out so that no library's update changes what a seed means.
    fn bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    fn wide_bits(&mut self) -> u128 {
        u128::from(self.bits()) << 64 | u128::from(self.bits())
    }

    pub(crate) fn between(&mut self, least: i64, greatest: i64) -> i64 {
        least + (self.bits() % (greatest.abs_diff(least) + 1)) as i64
    }

    pub(crate) fn one_in(&mut self, count: i64) -> bool {
        self.between(1, count) == 1
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.bits() as usize % choices.len()]
    }

    /// Whether integers, and so trip counts, may be huge.
    pub(crate) fn is_wild(&self) -> bool {
        matches!(self.temper, Temper::WildData | Temper::Wild)
    }

    /// A dynamic size.
    pub(crate) fn size(&mut self) -> i64 {
        if self.temper == Temper::Varied { self.between(0, self.extent + 3) } else { self.extent }
    }

    /// A number or a vector.
    pub(crate) fn datum(&mut self, ty: Type) -> Result<Datum> {
        let refusal = || Stop::unsupported(format_args!("a value of type '{ty}'"));
        let Some(vector) = ty.as_vector() else {
            return self.scalar(ty).map(Datum::from).ok_or_else(refusal);
        };
        let lanes = match (&vector.shape[..], &vector.scalable[..]) {
            ([], _) => 1,
            (&[lanes], [false]) if lanes <= MAX_LANES => lanes,
            _ => return Err(refusal()),
        };
        (0..lanes)
            .map(|_| self.scalar(vector.element))
            .collect::<Option<_>>()
            .map(Datum::Vector)
            .ok_or_else(refusal)
    }

    fn scalar(&mut self, ty: Type) -> Option<Scalar> {
        if let Some(kind) = ty.float_kind() {
            return Some(self.float(kind).into());
        }
        let width = ty.bit_width().filter(|width| (1..=Int::MAX_WIDTH).contains(width))?;
        Some(self.int(width, ty.is_index()).into())
    }

    fn int(&mut self, width: u32, is_index: bool) -> Int {
        let is_mild = self.temper == Temper::Mild || (self.temper == Temper::WildData && is_index);
        let value: i128 = if width == 1 {
            self.between(0, 1).into()
        } else if is_mild {
            if self.one_in(3) { self.extent } else { self.between(0, self.extent) }.into()
        } else if self.temper == Temper::Varied {
            self.between(-3, self.extent + 3).into()
        } else {
            let nudge = self.pick(&[-1, 0, 0, 1]);
            let near = match self.between(0, 7) {
                0 | 1 => 0,
                2 => Int::min_signed(width).signed(),
                3 => Int::max_signed(width).signed(),
                4 => 1 << self.between(0, i64::from(width) - 1),
                5 if !self.constants.is_empty() => self.pick(self.constants),
                6 => self.wide_bits() as i128,
                _ => self.between(-8, 8).into(),
            };
            near.wrapping_add(nudge)
        };
        Int::new(width, value as u128)
    }

    fn float(&mut self, kind: FloatKind) -> Float {
        let from = |value: f64| Float::from_f64(kind, value);
        let any_bits = Int::new(kind.width(), self.wide_bits()).unsigned();
        let float = match (self.temper, self.between(0, 5)) {
            (Temper::Mild, _) => from(self.between(1, 16) as f64 / 2.0),
            (Temper::Varied, _) | (_, 0) => from(self.between(-999, 999) as f64 / 70.0),
            (_, 1) => Float::from_bits(kind, any_bits),
            (_, 2) => Float::from_bits(kind, any_bits % 3),
            (_, 3) => from(self.pick(&[1.0, -1.0]) * 2f64.powi(kind.precision() as i32)),
            _ => from(self.pick(&[0.0, -0.0, -0.0, 1.0, -1.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN])),
        };
        // No operation need keep a payload, so none is supplied.
        if float.is_nan() { from(f64::NAN) } else { float }
    }
}
