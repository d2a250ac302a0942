//! Defining a function, and returning from one.

use terrace_ir::Value;
use terrace_ir::constraint::AnyType;
use terrace_ir::types::FunctionType;
use terrace_ir::{
    AttrClass, Attribute, Context, Function, Ir, OpKind, Result, SymbolName, Syntax, Type, Verify, op,
};
use terrace_ir::{Op, Regroup, Rewriter};

use crate::check::check_types;

/// The attribute class of a function type.
pub struct Signature;

impl AttrClass for Signature {
    type Value = Type;
    type Input<'a> = Type;
    const DESCRIPTION: &'static str = "a function type";

    fn read(attribute: Attribute) -> Option<Type> {
        attribute.as_type().filter(|ty| ty.as_function().is_some())
    }

    fn make(ty: Type, _: Context) -> Attribute {
        Attribute::of_type(ty)
    }
}

/// The attribute class of an array that has a dictionary for each argument or result.
pub struct Dictionaries;

impl AttrClass for Dictionaries {
    type Value = &'static [Attribute];
    type Input<'a> = &'a [Attribute];
    const DESCRIPTION: &'static str = "an array of dictionaries";

    fn read(attribute: Attribute) -> Option<Self::Value> {
        attribute.as_array().filter(|entries| entries.iter().all(|entry| entry.as_dictionary().is_some()))
    }

    fn make(dictionaries: &[Attribute], context: Context) -> Attribute {
        context.array_attr(dictionaries.iter().copied())
    }
}

/// A named function. One with an empty body is a declaration of a function defined elsewhere.
#[op(
    "func.func",
    default_dialect = "func",
    Isolated,
    Symbol,
    AffineScope,
    AllocationScope,
    Syntax,
    Verify,
    Regroup,
    Function
)]
pub struct Func {
    sym_name: Attr<SymbolName>,
    function_type: Attr<Signature>,
    sym_visibility: Option<Attr<str>>,
    arg_attrs: Option<Attr<Dictionaries>>,
    res_attrs: Option<Attr<Dictionaries>>,
    no_inline: Flag,
    /// Its body. Ask in the function's own `Ir`, where it is the root.
    body: Region,
}

impl Func {
    /// Makes a public function. `body` is given its arguments, and gives what it returns.
    pub fn with_body(
        builder: &mut Rewriter<'_>,
        name: &str,
        inputs: &[Type],
        results: &[Type],
        body: impl FnOnce(&mut Rewriter<'_>, &[Value]) -> Vec<Value>,
    ) -> Self {
        let func = Self::build(builder, name, builder.context().function_type(inputs, results));
        builder.edit_nested(func, |builder| {
            let entry = builder.append_block(Self::wrap(builder.root()).body(builder), inputs);
            let arguments = builder.arguments(entry).to_vec();
            builder.at_end(entry);
            let returned = body(builder, &arguments);
            Return::build(builder, &returned);
        });
        func
    }

    /// Whether it has no body. Ask in the `Ir` of the module that holds it.
    pub fn is_declaration(self, module: &Ir) -> bool {
        module.nested(self.op()).is_some_and(|body| body.children(body.root()).next().is_none())
    }

    /// The types of its arguments and results.
    pub fn types(self, ir: &Ir) -> &'static FunctionType {
        self.function_type(ir).as_function().expect("the attribute is a function type")
    }
}

impl Function for Func {
    fn signature(self, ir: &Ir) -> Type {
        self.function_type(ir)
    }

    fn set_signature(self, rewriter: &mut Rewriter<'_>, signature: Type) {
        self.set_function_type(rewriter, signature);
    }
}

impl Regroup for Func {
    fn regroup(self, rewriter: &mut Rewriter<'_>, arguments: &[usize], results: &[usize]) {
        regroup_dictionaries(rewriter, self.op(), arguments, results);
    }
}

/// Gives each part of an argument or a result the attributes that the whole had.
pub(super) fn regroup_dictionaries(
    rewriter: &mut Rewriter<'_>,
    op: Op,
    arguments: &[usize],
    results: &[usize],
) {
    for (name, counts) in [("arg_attrs", arguments), ("res_attrs", results)] {
        if let Some(old) = rewriter.attribute(op, name).and_then(Attribute::as_array) {
            let new = old.iter().zip(counts).flat_map(|(&entry, &count)| std::iter::repeat_n(entry, count));
            rewriter.set_attribute(op, name, Some(rewriter.context().array_attr(new)));
        }
    }
}

impl Verify for Func {
    fn verify(self, ir: &Ir) -> Result {
        let FunctionType { inputs, results } = self.types(ir);
        check_dictionaries(ir, self, "argument", self.arg_attrs(ir), inputs.len())?;
        check_dictionaries(ir, self, "result", self.res_attrs(ir), results.len())?;
        let Some(entry) = ir.entry_block(self.body(ir)) else {
            let is_public = ir.is_public(self.op());
            return if is_public {
                Err(ir.error(self, "has no body, so it must be declared 'private'"))
            } else {
                Ok(())
            };
        };
        check_types(ir, self.op(), "entry block argument", ir.arguments(entry), inputs, "its signature")
    }
}

fn check_dictionaries(
    ir: &Ir,
    func: Func,
    what: &str,
    dictionaries: Option<&[Attribute]>,
    count: usize,
) -> Result {
    let Some(dictionaries) = dictionaries else { return Ok(()) };
    if dictionaries.len() != count {
        let found = dictionaries.len();
        return Err(
            ir.error(func, format_args!("has {found} dictionaries of {what} attributes, but needs {count}"))
        );
    }
    let mut entries = dictionaries.iter().filter_map(|dictionary| dictionary.as_dictionary()).flatten();
    match entries.find(|(name, _)| !name.as_str().contains('.')) {
        Some((name, _)) => {
            Err(ir.error(func, format_args!("{what} attribute '{name}' needs a dialect prefix")))
        }
        None => Ok(()),
    }
}

/// Ends a function, giving its results.
#[op(
    "func.return",
    syntax = "attr-dict ($operands^ `:` type($operands))?",
    parent = "func.func",
    Pure,
    ReturnLike,
    Forwarding,
    Verify
)]
pub struct Return {
    operands: Vec<In<AnyType>>,
}

impl Verify for Return {
    fn verify(self, ir: &Ir) -> Result {
        let results = &Func::wrap(ir.root()).types(ir).results;
        check_types(ir, self.op(), "operand", self.operands(ir), results, "the function's signature")
    }
}
