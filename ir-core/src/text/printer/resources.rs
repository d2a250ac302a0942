//! Printing the `{-# ... #-}` section of a file.

use super::Printer;
use crate::Resource;
use crate::attributes::Blob;
use crate::text::parser::{FileMetadata, ResourceValue};

impl Printer<'_> {
    /// Prints those of `used` that have data and the external resources, if there are any.
    pub(super) fn resources(&mut self, used: impl Iterator<Item = Resource>, metadata: &FileMetadata) {
        let builtin: Vec<_> = used.filter_map(|resource| Some((resource.name(), resource.blob()?))).collect();
        let external: Vec<_> =
            metadata.external_resources.iter().filter(|(_, entries)| !entries.is_empty()).collect();
        if builtin.is_empty() && external.is_empty() {
            return;
        }
        self.write("\n{-#\n");
        if !builtin.is_empty() {
            self.resource_group(1, [("dialect_resources", ())], |p, ()| {
                p.braced_group(2, [("builtin", ())], |p, ()| {
                    p.braced_group(3, builtin.iter().copied(), Self::blob)
                });
            });
            self.write(if external.is_empty() { "" } else { ",\n" });
        }
        if !external.is_empty() {
            self.resource_group(1, [("external_resources", ())], |p, ()| {
                p.braced_group(2, external.iter().copied(), |p, entries| {
                    p.braced_group(3, entries.iter().map(|(key, value)| (key, value)), Self::resource_value);
                });
            });
        }
        self.write("\n#-}\n");
    }

    /// Prints a line of `key: value` for each entry, indented to `level`.
    fn resource_group<T>(
        &mut self,
        level: usize,
        entries: impl IntoIterator<Item = (impl AsRef<str>, T)>,
        mut print: impl FnMut(&mut Self, T),
    ) {
        for (index, (key, value)) in entries.into_iter().enumerate() {
            self.write(if index > 0 { ",\n" } else { "" });
            self.write(&"  ".repeat(level));
            self.keyword_or_string(key.as_ref());
            self.write(": ");
            print(self, value);
        }
    }

    fn braced_group<T>(
        &mut self,
        level: usize,
        entries: impl IntoIterator<Item = (impl AsRef<str>, T)>,
        print: impl FnMut(&mut Self, T),
    ) {
        self.write("{\n");
        self.resource_group(level, entries, print);
        self.display(format_args!("\n{}}}", "  ".repeat(level - 1)));
    }

    fn resource_value(&mut self, value: &ResourceValue) {
        match value {
            ResourceValue::Bool(value) => self.bool(*value),
            ResourceValue::String(bytes) => self.string(bytes),
            ResourceValue::Blob(blob) => self.blob(blob),
        }
    }

    fn blob(&mut self, blob: &Blob) {
        self.write("\"0x");
        self.hex(&blob.alignment.to_le_bytes());
        self.hex(&blob.data);
        self.write("\"");
    }
}
