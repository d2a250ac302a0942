//! Reading an operation's name, and its custom or generic form.

use super::{OpParser, add_attributes, declared_slot};
use crate::definition::PROPERTIES_SLOT;
use crate::panics::resume_panic;
use crate::text::Mark;
use crate::{Diagnostic, OpDef, OpState, Result, did_you_mean};

impl OpParser<'_> {
    #[inline(always)]
    pub(super) fn custom_name(&mut self) -> Result<&'static OpDef> {
        let start = self.mark();
        let name = self.eat_identifier().ok_or_else(|| self.error("expected an operation"))?;
        match self.context().registry().op_def(name) {
            Some(def) => Ok(def),
            None => self.unprefixed_name(name, start),
        }
    }

    #[inline(never)]
    fn unprefixed_name(&self, name: &str, start: Mark) -> Result<&'static OpDef> {
        let registry = self.context().registry();
        if let Some(def) =
            registry.op_def(&[self.default_dialect, name].join(".")).filter(|_| !name.contains('.'))
        {
            return Ok(def);
        }
        let message = match (name.split_once('.'), registry.nearest_op_name(name)) {
            (Some((dialect, _)), nearest) if !registry.has_dialect(dialect) => format!(
                "the custom syntax of '{name}' is unknown{}; print it in generic form (mlir-opt \
                 --mlir-print-op-generic) and pass --allow-unregistered-dialect",
                nearest.map(|nearest| format!(" (did you mean '{nearest}'?)")).unwrap_or_default()
            ),
            (_, nearest) => format!("unknown operation '{name}'{}", did_you_mean(nearest)),
        };
        Err(self.error_at(start, message))
    }

    #[inline(always)]
    pub(super) fn custom_form(&mut self, state: &mut OpState) -> Result {
        let def = state.def;
        let outer = std::mem::replace(&mut self.default_dialect, def.spec.default_dialect);
        match (&def.spec.format, def.syntax) {
            (Some(format), _) => self.declared_form(format, state)?,
            (None, Some((parse, _))) => resume_panic(parse(self, state))?,
            (None, None) => {
                let message = format_args!("'{}' has no custom syntax; write it in generic form", def.name());
                return Err(Diagnostic::error(state.location, message));
            }
        }
        self.default_dialect = outer;
        Ok(())
    }

    pub(super) fn generic_name(&mut self) -> Result<&'static OpDef> {
        let start = self.mark();
        let name = self.string()?;
        let registry = self.context().registry();
        if let Some(def) = registry.op_def(&name) {
            return Ok(def);
        }
        let dialect = name.split_once('.').map_or(&*name, |(dialect, _)| dialect);
        let problem = if name.is_empty() || name.contains('\0') {
            "an operation's name cannot be empty or hold a null character".to_owned()
        } else if registry.has_dialect(dialect) {
            format!("unknown operation '{name}'{}", did_you_mean(registry.nearest_op_name(&name)))
        } else if !self.allows_unregistered() {
            let nearest =
                registry.nearest_op_name(&name).map(|nearest| format!(" (did you mean '{nearest}'?)"));
            format!(
                "operation '{name}' is not registered{}; pass --allow-unregistered-dialect to keep it as it is",
                nearest.unwrap_or_default()
            )
        } else {
            return Ok(self.context().op_def_named(&name));
        };
        Err(self.error_at(start, problem))
    }

    pub(super) fn generic_form(&mut self, state: &mut OpState) -> Result {
        let operands = self.operands_in("(", ")")?;
        if self.eat("[") {
            self.successors(state)?;
            self.expect("]")?;
        }
        if self.eat("<") {
            self.properties(state)?;
            self.expect(">")?;
        }
        if self.eat("(") {
            self.region_as_written(state, &[])?;
            while self.eat(",") {
                self.region_as_written(state, &[])?;
            }
            self.expect(")")?;
        }
        if self.peek() == b'{' {
            let dictionary = self.dictionary()?;
            add_attributes(state, dictionary);
        }
        self.expect(":")?;
        let (inputs, results) = self.function_signature()?;
        state.result_types.extend_from_slice(&results);
        self.add_typed_operands(state, &operands, &inputs)
    }

    fn properties(&mut self, state: &mut OpState) -> Result {
        let start = self.mark();
        let properties = self.attribute()?;
        if !state.def.is_registered() {
            state.set_slot(PROPERTIES_SLOT, properties);
            return Ok(());
        }
        let entries = properties
            .as_dictionary()
            .ok_or_else(|| self.error_at(start, "properties must be a dictionary"))?;
        // As in MLIR, an entry that the operation does not declare is passed over.
        for &(name, value) in entries {
            if let Some(slot) = declared_slot(state.def, name.as_str()) {
                state.set_slot(slot, value);
            }
        }
        Ok(())
    }
}
