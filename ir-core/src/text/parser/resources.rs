//! Reading the `{-# ... #-}` section of a file.

use indexmap::IndexMap;

use super::Parser;
use super::strings::decode_hex;
use crate::Result;
use crate::attributes::Blob;

/// What a file holds outside its operations, and must be printed again with them.
#[derive(Clone, Debug, Default)]
pub struct FileMetadata {
    /// The entries that other tools left, by the name of their group.
    pub(crate) external_resources: IndexMap<String, Vec<(String, ResourceValue)>>,
}

#[derive(Clone, Debug)]
pub(crate) enum ResourceValue {
    Bool(bool),
    String(Box<[u8]>),
    Blob(Blob),
}

impl Parser<'_> {
    pub(super) fn file_metadata(&mut self) -> Result {
        self.delimited("{-#", "#-}", |p| {
            let group = if p.eat_keyword("dialect_resources") {
                Self::dialect_resources
            } else if p.eat_keyword("external_resources") {
                Self::external_resources
            } else {
                return Err(p.expected("'dialect_resources' or 'external_resources'"));
            };
            p.expect(":")?;
            p.delimited("{", "}", group)
        })
    }

    /// Reads `: {key: value, ...}`, where `value` reads what follows each key.
    fn resource_entries(&mut self, mut value: impl FnMut(&mut Self, &str) -> Result) -> Result {
        self.expect(":")?;
        self.delimited("{", "}", |p| {
            let key = p.keyword_or_string("the name of a resource")?;
            p.expect(":")?;
            value(p, &key)
        })
    }

    fn dialect_resources(&mut self) -> Result {
        let mark = self.mark();
        let dialect = self.eat_identifier().ok_or_else(|| self.expected("the name of a dialect"))?;
        if dialect != "builtin" {
            return Err(self.error_at(mark, format_args!("only 'builtin' has resources, not '{dialect}'")));
        }
        self.resource_entries(|p, key| {
            p.blob().map(|blob| p.scope.resource(p.context.name(key)).define(blob))
        })
    }

    fn external_resources(&mut self) -> Result {
        let group = self.eat_identifier().ok_or_else(|| self.expected("the name of a group of resources"))?;
        let mut entries = Vec::new();
        self.resource_entries(|p, key| {
            p.resource_value().map(|value| entries.push((key.to_owned(), value)))
        })?;
        self.scope.write().metadata.external_resources.entry(group.to_owned()).or_default().extend(entries);
        Ok(())
    }

    fn resource_value(&mut self) -> Result<ResourceValue> {
        Ok(if self.eat_keyword("true") {
            ResourceValue::Bool(true)
        } else if self.eat_keyword("false") {
            ResourceValue::Bool(false)
        } else if self.at("\"0x") {
            ResourceValue::Blob(self.blob()?)
        } else {
            ResourceValue::String(self.string_bytes()?.into())
        })
    }

    /// Reads a hexadecimal string: four bytes of alignment, and then the data.
    fn blob(&mut self) -> Result<Blob> {
        let mark = self.mark();
        let bytes = decode_hex(&self.string_bytes()?);
        let problem = match bytes.as_deref().map(<[u8]>::split_first_chunk) {
            None => "expected '0x' and pairs of hexadecimal digits in the string",
            Some(None) => "a resource must start with four bytes that give its alignment",
            Some(Some((&alignment, data))) => match u32::from_le_bytes(alignment) {
                alignment if alignment.count_ones() > 1 => {
                    "the alignment of a resource must be a power of two"
                }
                alignment => return Ok(Blob { alignment, data: data.into() }),
            },
        };
        Err(self.error_at(mark, problem))
    }
}
