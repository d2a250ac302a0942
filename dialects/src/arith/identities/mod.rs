//! The identities of `arith`, for operations whose operands are not all constant. They are stated in the
//! rule files here: see `README.md`.

use terrace_ir::{Canonicalize, Fold, Folded, Ir, Rewriter};
use terrace_patterns::RuleFile;

/// Ties each file to the operations at the roots of its rules. Each has `Fold` for the rules that make no new
/// operation, and `Canonicalize` for the others.
macro_rules! identities {
    ($($file:ident = $path:literal: Fold($($folded:ident),*), Canonicalize($($rewritten:ident),*);)*) => {
        /// The rule files that hold the identities of `arith`.
        pub static IDENTITIES: &[&RuleFile] = &[$(&$file),*];

        $(
            static $file: RuleFile = RuleFile::new($path, include_str!($path));

            $(impl Fold for super::$folded {
                fn fold(self, ir: &Ir) -> Option<Folded> {
                    $file.load(ir.context()).fold(ir, self.into())
                }
            })*

            $(impl Canonicalize for super::$rewritten {
                fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
                    $file.load(rewriter.context()).canonicalize(rewriter, self.into())
                }
            })*
        )*
    };
}

identities! {
    SUMS = "sums.rules": Fold(AddI), Canonicalize(AddI);
    DIFFERENCES = "differences.rules": Fold(SubI), Canonicalize(SubI);
    PRODUCTS = "products.rules": Fold(MulI), Canonicalize(MulI);
    EXTENDED = "extended.rules": Fold(), Canonicalize(AddUIExtended, MulSIExtended, MulUIExtended);
    QUOTIENTS = "quotients.rules":
        Fold(DivSI, DivUI, CeilDivSI, CeilDivUI, FloorDivSI, RemSI, RemUI), Canonicalize();
    AND = "and.rules": Fold(AndI), Canonicalize(AndI);
    OR = "or.rules": Fold(OrI), Canonicalize(OrI);
    XOR = "xor.rules": Fold(XOrI), Canonicalize(XOrI);
    SHIFTS = "shifts.rules": Fold(ShLI, ShRSI, ShRUI), Canonicalize(ShLI, ShRSI, ShRUI);
    EXTREMES = "extremes.rules": Fold(MinSI, MaxSI, MinUI, MaxUI), Canonicalize(MinSI, MaxSI, MinUI, MaxUI);
    COMPARISONS = "comparisons.rules": Fold(CmpI), Canonicalize(CmpI);
    CHOICES = "choices.rules": Fold(Select), Canonicalize(Select);
    CASTS = "casts.rules":
        Fold(ExtSI, ExtUI, TruncI, IndexCast, IndexCastUI), Canonicalize(ExtSI, ExtUI, TruncI, IndexCast, IndexCastUI);
    CONVERSIONS = "conversions.rules": Fold(Bitcast, TruncF), Canonicalize(Bitcast);
    FLOATS = "floats.rules": Fold(NegF, AddF, SubF, MulF, DivF), Canonicalize(AddF, SubF);
    FLOAT_EXTREMES = "float-extremes.rules": Fold(MinimumF, MaximumF, MinNumF, MaxNumF), Canonicalize();
    FLOAT_COMPARISONS = "float-comparisons.rules": Fold(CmpF), Canonicalize();
}
