//! A pipeline saved with the IR it is to run on, in MLIR's format for reproducers.

use super::FileMetadata;
use super::parser::ResourceValue;

const GROUP: &str = "mlir_reproducer";

impl FileMetadata {
    /// Makes the file a reproducer of this pipeline.
    #[doc(hidden)]
    pub fn set_reproducer(&mut self, pipeline: &str, parallel: bool, verify_each: bool) {
        let entries = [
            ("pipeline", ResourceValue::String(pipeline.as_bytes().into())),
            ("disable_threading", ResourceValue::Bool(!parallel)),
            ("verify_each", ResourceValue::Bool(verify_each)),
        ];
        self.external_resources
            .insert(GROUP.to_owned(), entries.map(|(key, value)| (key.to_owned(), value)).into());
    }

    /// Takes out the pipeline, if the file is a reproducer.
    #[doc(hidden)]
    pub fn take_reproducer(&mut self) -> Option<String> {
        self.external_resources.shift_remove(GROUP)?.into_iter().find_map(|(key, value)| match value {
            ResourceValue::String(text) if key == "pipeline" => String::from_utf8(text.into()).ok(),
            _ => None,
        })
    }
}
