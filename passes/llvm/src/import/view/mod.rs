//! LLVM's IR, seen through its C interface. inkwell's own values panic at kinds that they do not know,
//! and lack much of what import reads.
//!
//! Each handle points into the one module that [`import`](super::import) holds for as long as it uses any.
//! An accessor that suits only some kinds of value checks the kind first.
#![allow(unsafe_code)]

mod module;
mod types;

use std::ffi::{CStr, c_char};
use std::ptr::null_mut;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMAttributeRef, LLVMValueRef};
use inkwell::llvm_sys::*;
pub(super) use module::Unit;
pub(crate) use module::parse;
pub(super) use types::{Form, LlvmType};

/// A value, a block or a node of metadata.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Item(LLVMValueRef);

/// An attribute of a function, of a call, or of an argument or the result of one.
pub(super) enum LlvmAttribute {
    /// Its kind, and its number or 0.
    Known(u32, u64),
    Typed(u32, LlvmType),
    /// Its kind. What it holds cannot be read.
    Other(u32),
    Text(String, String),
}

/// Where an instruction, a function or a global was written.
pub(super) struct Position {
    pub folder: &'static [u8],
    pub file: &'static [u8],
    pub line: u32,
    pub column: u32,
}

/// The bytes of a string that the module owns.
///
/// # Safety
/// `start` must be null, or point to `length` bytes.
unsafe fn bytes(start: *const c_char, length: usize) -> &'static [u8] {
    // SAFETY: the caller promises it.
    if start.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length) } }
}

/// Declares methods that ask LLVM about an item, which must pass one of the tests after `of`.
macro_rules! accessors {
    ($($(#[$doc:meta])* fn $name:ident($raw:ident $(, $argument:ident: $ty:ty)*) -> $result:ty
        $(, of $($test:ident)|+)? = $body:expr;)*) => {
        impl Item {$(
            $(#[$doc])*
            pub fn $name(self $(, $argument: $ty)*) -> $result {
                let $raw = self.0;
                // SAFETY: the item is live, and its kind is checked before the call that relies on it.
                unsafe {
                    $(assert!($(!$test($raw).is_null())||+, concat!("the item has ", stringify!($name)));)?
                    $body
                }
            }
        )*}
    };
}

accessors! {
    fn kind(it) -> LLVMValueKind = LLVMGetValueKind(it);
    fn ty(it) -> LlvmType = LlvmType(LLVMTypeOf(it));
    fn name(it) -> &'static [u8] = {
        let mut length = 0;
        bytes(LLVMGetValueName2(it, &mut length), length)
    };
    fn is_instruction(it) -> bool = !LLVMIsAInstruction(it).is_null();
    fn is_symbol(it) -> bool = !LLVMIsAGlobalValue(it).is_null();
    fn is_constant(it) -> bool = LLVMIsConstant(it) != 0;
    fn is_zero(it) -> bool = LLVMIsNull(it) != 0;
    /// That of an instruction or of a constant expression.
    fn opcode(it) -> Option<LLVMOpcode> = if !LLVMIsAInstruction(it).is_null() {
        Some(LLVMGetInstructionOpcode(it))
    } else {
        (!LLVMIsAConstantExpr(it).is_null()).then(|| LLVMGetConstOpcode(it))
    };
    fn operands(it) -> Vec<Item>, of LLVMIsAUser =
        (0..LLVMGetNumOperands(it) as u32).filter_map(|index| Item::new(LLVMGetOperand(it, index))).collect();
    fn operand(it, index: u32) -> Item, of LLVMIsAUser = {
        assert!(index < LLVMGetNumOperands(it) as u32, "the item has this operand");
        Item(LLVMGetOperand(it, index))
    };
    fn users(it) -> Vec<Item> = {
        let found = |one: prelude::LLVMUseRef| (!one.is_null()).then_some(one);
        let uses = std::iter::successors(found(LLVMGetFirstUse(it)), |&one| found(LLVMGetNextUse(one)));
        uses.map(|one| Item(LLVMGetUser(one))).collect()
    };

    /// The bits of an integer or a float of at most 128.
    fn bits(it) -> u128, of LLVMIsAConstantInt | LLVMIsAConstantFP = {
        let width = LlvmType(LLVMTypeOf(it)).width();
        let int = LLVMConstBitCast(it, LLVMIntTypeInContext(LLVMGetValueContext(it), width));
        if width <= 64 {
            return LLVMConstIntGetZExtValue(int).into();
        }
        // The interface gives a wider number only as text.
        let text = LLVMPrintValueToString(int);
        let number = CStr::from_ptr(text).to_string_lossy().rsplit(' ').next().and_then(|it| it.parse().ok());
        LLVMDisposeMessage(text);
        number.map_or(0, i128::cast_unsigned)
    };
    /// A field, an element or a lane of a constant.
    fn element(it, index: u32) -> Option<Item>, of LLVMIsAConstant = Item::new(LLVMGetAggregateElement(it, index));
    fn string(it) -> Option<&'static [u8]> =
        (!LLVMIsAConstantDataArray(it).is_null() && LLVMIsConstantString(it) != 0).then(|| {
            let mut length = 0;
            bytes(LLVMGetAsString(it, &mut length), length)
        });

    fn is_declaration(it) -> bool, of LLVMIsAGlobalValue = LLVMIsDeclaration(it) != 0;
    fn content_type(it) -> LlvmType, of LLVMIsAGlobalValue = LlvmType(LLVMGlobalGetValueType(it));
    fn linkage(it) -> LLVMLinkage, of LLVMIsAGlobalValue = LLVMGetLinkage(it);
    fn visibility(it) -> LLVMVisibility, of LLVMIsAGlobalValue = LLVMGetVisibility(it);
    fn has_unnamed_address(it) -> bool, of LLVMIsAGlobalValue =
        LLVMGetUnnamedAddress(it) == LLVMUnnamedAddr::LLVMGlobalUnnamedAddr;
    fn section(it) -> &'static [u8], of LLVMIsAGlobalObject = {
        let name = LLVMGetSection(it);
        if name.is_null() { &[] } else { CStr::from_ptr(name).to_bytes() }
    };
    fn thread_mode(it) -> LLVMThreadLocalMode, of LLVMIsAGlobalVariable = LLVMGetThreadLocalMode(it);
    fn is_read_only(it) -> bool, of LLVMIsAGlobalVariable = LLVMIsGlobalConstant(it) != 0;
    fn is_initialized_outside(it) -> bool, of LLVMIsAGlobalVariable = LLVMIsExternallyInitialized(it) != 0;
    fn initializer(it) -> Option<Item>, of LLVMIsAGlobalVariable = Item::new(LLVMGetInitializer(it));
    fn align(it) -> u64, of LLVMIsAGlobalObject | LLVMIsAAllocaInst | LLVMIsALoadInst | LLVMIsAStoreInst
        | LLVMIsAAtomicRMWInst | LLVMIsAAtomicCmpXchgInst = LLVMGetAlignment(it).into();

    fn parameters(it) -> Vec<Item>, of LLVMIsAFunction =
        (0..LLVMCountParams(it)).map(|index| Item(LLVMGetParam(it, index))).collect();
    fn blocks(it) -> Vec<Item>, of LLVMIsAFunction = {
        let mut blocks = vec![null_mut(); LLVMCountBasicBlocks(it) as usize];
        LLVMGetBasicBlocks(it, blocks.as_mut_ptr());
        blocks.into_iter().map(|block| Item(LLVMBasicBlockAsValue(block))).collect()
    };
    fn has_personality(it) -> bool, of LLVMIsAFunction = LLVMHasPersonalityFn(it) != 0;
    /// Whether it has a garbage collector, or data before its code.
    fn has_extras(it) -> bool, of LLVMIsAFunction =
        !LLVMGetGC(it).is_null() || LLVMHasPrefixData(it) != 0 || LLVMHasPrologueData(it) != 0;
    fn instructions(it) -> Vec<Item>, of LLVMIsABasicBlock = {
        let first = Item::new(LLVMGetFirstInstruction(LLVMValueAsBasicBlock(it)));
        std::iter::successors(first, |last| Item::new(LLVMGetNextInstruction(last.0))).collect()
    };
    fn terminator(it) -> Item, of LLVMIsABasicBlock = Item(LLVMGetBasicBlockTerminator(LLVMValueAsBasicBlock(it)));
    fn block(it) -> Item, of LLVMIsAInstruction = Item(LLVMBasicBlockAsValue(LLVMGetInstructionParent(it)));
    fn successors(it) -> Vec<Item>, of LLVMIsATerminatorInst =
        (0..LLVMGetNumSuccessors(it)).map(|index| Item(LLVMBasicBlockAsValue(LLVMGetSuccessor(it, index)))).collect();
    /// The values that lead to the successors after the first.
    fn cases(it) -> Vec<Item>, of LLVMIsASwitchInst =
        (1..LLVMGetNumSuccessors(it)).map(|index| Item(LLVMGetSwitchCaseValue(it, index))).collect();
    /// Each block before a phi, with the value that it gives.
    fn incoming(it) -> Vec<(Item, Item)>, of LLVMIsAPHINode = (0..LLVMCountIncoming(it))
        .map(|index| (Item(LLVMBasicBlockAsValue(LLVMGetIncomingBlock(it, index))), Item(LLVMGetIncomingValue(it, index))))
        .collect();

    /// Whether an addition, subtraction, multiplication, shift or truncation is `nsw`, and `nuw`.
    fn no_wrap(it) -> (bool, bool), of LLVMIsABinaryOperator | LLVMIsATruncInst =
        (LLVMGetNSW(it) != 0, LLVMGetNUW(it) != 0);
    fn is_exact(it) -> bool, of LLVMIsABinaryOperator = LLVMGetExact(it) != 0;
    fn fast_math(it) -> LLVMFastMathFlags =
        if !LLVMIsAInstruction(it).is_null() && LLVMCanValueUseFastMathFlags(it) != 0 { LLVMGetFastMathFlags(it) } else { 0 };
    fn int_predicate(it) -> LLVMIntPredicate, of LLVMIsAICmpInst = LLVMGetICmpPredicate(it);
    fn float_predicate(it) -> LLVMRealPredicate, of LLVMIsAFCmpInst = LLVMGetFCmpPredicate(it);
    fn indices(it) -> Vec<u32>, of LLVMIsAExtractValueInst | LLVMIsAInsertValueInst =
        std::slice::from_raw_parts(LLVMGetIndices(it), LLVMGetNumIndices(it) as usize).to_vec();
    fn mask(it) -> Vec<i64>, of LLVMIsAShuffleVectorInst =
        (0..LLVMGetNumMaskElements(it)).map(|index| LLVMGetMaskValue(it, index).into()).collect();
    fn allocated_type(it) -> LlvmType, of LLVMIsAAllocaInst = LlvmType(LLVMGetAllocatedType(it));
    /// The type that a `getelementptr` steps over, and whether it is `inbounds`.
    fn stepping(it) -> Option<(LlvmType, bool)> = (Item(it).opcode() == Some(LLVMOpcode::LLVMGetElementPtr))
        .then(|| (LlvmType(LLVMGetGEPSourceElementType(it)), LLVMIsInBounds(it) != 0));
    fn is_volatile(it) -> bool, of LLVMIsALoadInst | LLVMIsAStoreInst = LLVMGetVolatile(it) != 0;
    fn ordering(it) -> LLVMAtomicOrdering, of LLVMIsALoadInst | LLVMIsAStoreInst | LLVMIsAFenceInst = LLVMGetOrdering(it);
    fn is_single_thread(it) -> bool, of LLVMIsAFenceInst = LLVMIsAtomicSingleThread(it) != 0;
    fn update(it) -> LLVMAtomicRMWBinOp, of LLVMIsAAtomicRMWInst = LLVMGetAtomicRMWBinOp(it);

    fn callee(it) -> Item, of LLVMIsACallInst = Item(LLVMGetCalledValue(it));
    fn called_type(it) -> LlvmType, of LLVMIsACallInst = LlvmType(LLVMGetCalledFunctionType(it));
    fn arguments(it) -> Vec<Item>, of LLVMIsACallInst =
        (0..LLVMGetNumArgOperands(it)).map(|index| Item(LLVMGetOperand(it, index))).collect();
    fn has_bundles(it) -> bool, of LLVMIsACallInst = LLVMGetNumOperandBundles(it) != 0;
    fn tail_kind(it) -> LLVMTailCallKind, of LLVMIsACallInst = LLVMGetTailCallKind(it);
    fn convention(it) -> u32, of LLVMIsAFunction | LLVMIsACallInst =
        if LLVMIsAFunction(it).is_null() { LLVMGetInstructionCallConv(it) } else { LLVMGetFunctionCallConv(it) };
    /// Those of the result at 0, of the arguments from 1, or of the whole at `LLVMAttributeFunctionIndex`.
    fn attributes(it, index: u32) -> Vec<LlvmAttribute>, of LLVMIsAFunction | LLVMIsACallInst = {
        let is_call = LLVMIsAFunction(it).is_null();
        let count = if is_call { LLVMGetCallSiteAttributeCount } else { LLVMGetAttributeCountAtIndex };
        let mut all = vec![null_mut(); count(it, index) as usize];
        if !all.is_empty() {
            (if is_call { LLVMGetCallSiteAttributes } else { LLVMGetAttributesAtIndex })(it, index, all.as_mut_ptr());
        }
        all.into_iter().map(|attribute| LlvmAttribute::read(attribute)).collect()
    };

    fn metadata(it, kind: &str) -> Option<Item>, of LLVMIsAInstruction = {
        let kind = LLVMGetMDKindIDInContext(LLVMGetValueContext(it), kind.as_ptr().cast(), kind.len() as u32);
        Item::new(LLVMGetMetadata(it, kind))
    };
    /// The operands of a node of metadata. Anything else has none.
    fn parts(it) -> Vec<Option<Item>> = {
        if LLVMIsAMDNode(it).is_null() {
            return Vec::new();
        }
        let mut parts = vec![null_mut(); LLVMGetMDNodeNumOperands(it) as usize];
        LLVMGetMDNodeOperands(it, parts.as_mut_ptr());
        parts.into_iter().map(Item::new).collect()
    };
    /// The text of a string of metadata.
    fn text(it) -> Option<String> = (!LLVMIsAMDString(it).is_null()).then(|| {
        let mut length = 0;
        String::from_utf8_lossy(bytes(LLVMGetMDString(it, &mut length), length as usize)).into_owned()
    });
    fn position(it) -> Option<Position>, of LLVMIsAInstruction | LLVMIsAFunction | LLVMIsAGlobalVariable = {
        let (line, mut folder, mut file) = (LLVMGetDebugLocLine(it), 0, 0);
        (line != 0).then(|| Position {
            folder: bytes(LLVMGetDebugLocDirectory(it, &mut folder), folder as usize),
            file: bytes(LLVMGetDebugLocFilename(it, &mut file), file as usize),
            line,
            column: LLVMGetDebugLocColumn(it),
        })
    };
}

impl Item {
    fn new(raw: LLVMValueRef) -> Option<Self> {
        (!raw.is_null()).then_some(Self(raw))
    }

    /// The value of a constant integer that has at most 64 bits, read as signed.
    pub fn small_int(self) -> Option<i64> {
        let is_int = self.kind() == LLVMValueKind::LLVMConstantIntValueKind;
        let Form::Int(width @ ..=64) = is_int.then(|| self.ty().form())? else { return None };
        Some(terrace_ir::Int::new(width, self.bits()).signed() as i64)
    }

    pub fn is_function(self) -> bool {
        self.kind() == LLVMValueKind::LLVMFunctionValueKind
    }
}

impl LlvmAttribute {
    /// # Safety
    /// `raw` must be an attribute.
    unsafe fn read(raw: LLVMAttributeRef) -> Self {
        // SAFETY: each class of attribute is asked only for what it has.
        unsafe {
            if LLVMIsStringAttribute(raw) != 0 {
                let [key, value] = [LLVMGetStringAttributeKind, LLVMGetStringAttributeValue].map(|get| {
                    let mut length = 0;
                    String::from_utf8_lossy(bytes(get(raw, &mut length), length as usize)).into_owned()
                });
                Self::Text(key, value)
            } else if LLVMIsTypeAttribute(raw) != 0 {
                Self::Typed(LLVMGetEnumAttributeKind(raw), LlvmType(LLVMGetTypeAttributeValue(raw)))
            } else if LLVMIsEnumAttribute(raw) != 0 {
                Self::Known(LLVMGetEnumAttributeKind(raw), LLVMGetEnumAttributeValue(raw))
            } else {
                Self::Other(LLVMGetEnumAttributeKind(raw))
            }
        }
    }
}
