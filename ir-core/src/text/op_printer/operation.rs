//! Printing one operation: its results, its name, and its custom or generic form.

use super::names::Names;
use super::{OpPrinter, RegionStyle};
use crate::definition::PROPERTIES_SLOT;
use crate::{Op, Results};

impl OpPrinter<'_> {
    pub(super) fn operation(&mut self, op: Op) {
        let (ir, options) = (self.ir(), self.place.options);
        // MLIR gives an operation's location its alias before anything else in the operation.
        let location_first = self.place.names.is_none() && !options.local_scope;
        if location_first && options.locations {
            self.location(ir.location(op));
        }
        self.write_indent();
        self.result_names(ir.results(op));
        let def = ir.def(op);
        match (&def.spec.format, def.syntax) {
            (Some(format), _) if !options.generic => {
                self.custom_name(def.name());
                self.directives(op, format, format.directives);
            }
            (None, Some((_, print))) if !options.generic => {
                self.custom_name(def.name());
                crate::panics::resume_panic(print(op, self));
            }
            _ => self.generic_form(op),
        }
        if !location_first && options.locations {
            self.write(" ");
            self.location(ir.location(op));
        }
        self.write("\n");
    }

    #[inline]
    fn result_names(&mut self, results: Results) {
        let (Some(names), Some(first)) = (self.place.names, results.get(0)) else { return };
        if results.len() == 1 {
            self.value(first);
        } else {
            self.result_groups(names, results);
        }
        self.write(" = ");
    }

    /// Results `%x#0`, `%x#1` are defined as `%x:2`.
    #[inline(never)]
    fn result_groups(&mut self, names: &Names, results: Results) {
        let stem = |result| {
            let mut name = String::new();
            names.write(result, &mut name);
            name.truncate(name.find('#').unwrap_or(name.len()));
            name
        };
        let stems: Vec<String> = results.iter().map(stem).collect();
        self.separated(stems.chunk_by(String::eq), |p, group| {
            p.write(&group[0]);
            if group.len() > 1 {
                p.write(":");
                p.int(group.len() as i64);
            }
        });
    }

    #[inline]
    fn custom_name(&mut self, name: &str) {
        let dialect = self.place.default_dialect;
        let in_dialect = name.as_bytes().get(dialect.len()) == Some(&b'.') && name.starts_with(dialect);
        let short = in_dialect.then(|| &name[dialect.len() + 1..]).filter(|short| !short.contains('.'));
        self.write(short.unwrap_or(name));
    }

    fn generic_form(&mut self, op: Op) {
        let ir = self.ir();
        let is_dry_run = self.place.names.is_none();
        self.string(ir.name(op).as_bytes());
        self.write("(");
        self.values(ir.operands(op));
        self.write(")");
        if !ir.successors(op).is_empty() {
            self.write("[");
            self.separated(ir.successors(op), |p, &block| p.successor(block));
            self.write("]");
        }
        self.properties(op, is_dry_run);
        if !ir.regions(op).is_empty() {
            self.write(" (");
            self.separated(ir.regions(op), |p, &region| p.region(region, RegionStyle::Generic));
            self.write(")");
        }
        // MLIR numbers aliases as if the types came before all the attributes.
        if is_dry_run {
            ir.discardable_attributes(op).iter().for_each(|&(_, value)| self.record_hidden_attribute(value));
        } else {
            self.remaining_attributes(op, "", |slot, _| slot.is_some());
        }
        self.write(" : ");
        self.function_type(&ir.types(ir.operands(op)), &ir.types(ir.results(op)));
        if is_dry_run {
            self.remaining_attributes(op, "", |_, _| false);
        }
    }

    fn properties(&mut self, op: Op, is_dry_run: bool) {
        let ir = self.ir();
        if ir.def(op).is_registered() {
            let declared = ir.declared_attributes(op);
            if !declared.is_empty() && !is_dry_run {
                self.write(" <");
                self.dictionary_entries(declared);
                self.write(">");
            }
        } else if let Some(properties) = ir.slot(op, PROPERTIES_SLOT) {
            self.write(" <");
            if is_dry_run {
                self.record_hidden_attribute(properties)
            } else {
                self.attribute(properties)
            }
            self.write(">");
        }
    }
}
