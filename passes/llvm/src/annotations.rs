//! The annotations that carry what LLVM knows and quad has no use for, from import to translation.

use inkwell::llvm_sys::{LLVMLinkage, LLVMThreadLocalMode, LLVMVisibility};
use terrace_ir::Ir;

/// On the module: the file that it was imported from.
pub(crate) const SOURCE: &str = "llvm.source";
/// On the module: LLVM's module flags that are numbers.
pub(crate) const FLAGS: &str = "llvm.flags";
/// On the module: that line tables are wanted, and the folder that file names start from.
pub(crate) const LINE_TABLES: &str = "llvm.line_tables";
/// On the module: what quad cannot say, as LLVM's text. On a declaration: that its definition is there.
pub(crate) const KEPT: &str = "llvm.kept";
/// On the module: the symbols that the kept text refers to.
pub(crate) const USES: &str = "llvm.uses";
/// On a function or a call: its LLVM attributes. On the module: those that all its definitions start from.
pub(crate) const ATTRIBUTES: &str = "llvm.attributes";
/// On a `quad.call`: what `arg_attrs` and `res_attrs` are on a `func.call`.
pub(crate) const ARGUMENTS: &str = "llvm.arg_attrs";
pub(crate) const RESULTS: &str = "llvm.res_attrs";
/// On a function or a call: the number of a calling convention other than C's.
pub(crate) const CONVENTION: &str = "llvm.convention";
/// On a declaration: that the function returns, and touches no memory (`none`) or only reads it (`read`).
pub(crate) const EFFECTS: &str = "llvm.effects";
/// On a declaration: the intrinsic that it stands for.
pub(crate) const INTRINSIC: &str = "llvm.intrinsic";
/// On such a declaration: each argument that must be a constant, and `unit` for each that calls pass.
pub(crate) const IMMEDIATES: &str = "llvm.immediates";
pub(crate) const LINKAGE: &str = "llvm.linkage";
pub(crate) const VISIBILITY: &str = "llvm.visibility";
pub(crate) const SECTION: &str = "llvm.section";
pub(crate) const ALIGN: &str = "llvm.align";
pub(crate) const THREAD_LOCAL: &str = "llvm.thread_local";
pub(crate) const UNNAMED_ADDRESS: &str = "llvm.unnamed_addr";
/// On a symbol: that it is in a group of its own name, of which the linker keeps any one.
pub(crate) const COMDAT: &str = "llvm.comdat";
/// On a global: that it is never written, though the linker may choose other contents for it.
pub(crate) const READ_ONLY: &str = "llvm.constant";

/// The linkage of a plain definition that a shared library's user may replace.
pub(crate) const INTERPOSABLE: &str = "interposable";

pub(crate) const LINKAGES: &[(&str, LLVMLinkage)] = &[
    ("private", LLVMLinkage::LLVMPrivateLinkage),
    ("available_externally", LLVMLinkage::LLVMAvailableExternallyLinkage),
    ("linkonce", LLVMLinkage::LLVMLinkOnceAnyLinkage),
    ("linkonce_odr", LLVMLinkage::LLVMLinkOnceODRLinkage),
    ("weak", LLVMLinkage::LLVMWeakAnyLinkage),
    ("weak_odr", LLVMLinkage::LLVMWeakODRLinkage),
    ("extern_weak", LLVMLinkage::LLVMExternalWeakLinkage),
    ("common", LLVMLinkage::LLVMCommonLinkage),
];

pub(crate) const VISIBILITIES: &[(&str, LLVMVisibility)] = &[
    ("hidden", LLVMVisibility::LLVMHiddenVisibility),
    ("protected", LLVMVisibility::LLVMProtectedVisibility),
];

pub(crate) const THREAD_MODES: &[(&str, LLVMThreadLocalMode)] = &[
    ("generaldynamic", LLVMThreadLocalMode::LLVMGeneralDynamicTLSModel),
    ("localdynamic", LLVMThreadLocalMode::LLVMLocalDynamicTLSModel),
    ("initialexec", LLVMThreadLocalMode::LLVMInitialExecTLSModel),
    ("localexec", LLVMThreadLocalMode::LLVMLocalExecTLSModel),
];

/// What one of LLVM's attributes holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Nothing,
    Number,
    /// A type, of which only the size matters.
    Size,
}

/// The attributes that make the round trip. LLVM's C interface cannot give the name of one.
pub(crate) fn known_attributes() -> impl Iterator<Item = (&'static str, Holds)> {
    const PLAIN: &str = "allocalign allocptr alwaysinline builtin cold convergent dead_on_return \
        dead_on_unwind disable_sanitizer_instrumentation fn_ret_thunk_extern hot inreg inlinehint minsize \
        mustprogress nest noalias nobuiltin nocallback nocf_check nocreateundeforpoison noduplicate noext \
        nofree noimplicitfloat noinline nomerge noprofile norecurse noredzone noreturn nosanitize_bounds \
        nosanitize_coverage nosync nounwind nonlazybind nonnull null_pointer_is_valid optdebug optsize \
        optnone readnone readonly returns_twice signext skipprofile speculatable speculative_load_hardening \
        ssp sspreq sspstrong willreturn writable writeonly zeroext";
    const NUMBERS: &str = "align alignstack allockind allocsize captures dereferenceable \
        dereferenceable_or_null memory nofpclass uwtable";
    let all = [(PLAIN, Holds::Nothing), (NUMBERS, Holds::Number), ("byval sret", Holds::Size)];
    all.into_iter().flat_map(|(names, holds)| names.split(' ').map(move |name| (name, holds)))
}

/// Whether the module came from LLVM IR, and so follows C's rules for names, libraries and `main`.
pub fn is_imported(module: &Ir) -> bool {
    module.attribute(module.root(), SOURCE).is_some()
}
