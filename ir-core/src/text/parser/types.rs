//! Reading types.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Extent, Mark, Parser};
use crate::types::Signedness;
use crate::{FloatKind, Result, Type, TypeKind};

const MAX_INTEGER_WIDTH: u32 = (1 << 24) - 1;

/// Types with parameters that were read lately, by their text. A file repeats a few very often.
#[derive(Default)]
pub(super) struct TypeCache<'s>([Option<CachedType<'s>>; 32]);

#[derive(Clone, Copy)]
struct CachedType<'s> {
    text: &'s [u8],
    /// The same text may be wrong earlier in the file, before an alias in it is defined.
    offset: usize,
    extent: Extent,
    ty: Type,
}

/// The text up to the `>` that closes the first `<`, if that is near and on the same line.
fn bracketed_prefix(text: &[u8]) -> Option<&[u8]> {
    let mut open = 0;
    for (index, &byte) in text.iter().enumerate().take(160) {
        match byte {
            b'<' => open += 1,
            b'>' if open <= 1 => return Some(&text[..=index]),
            b'>' => open -= 1,
            b'\n' => break,
            _ => {}
        }
    }
    None
}

impl Parser<'_> {
    /// Reads a type.
    #[inline]
    pub fn ty(&mut self) -> Result<Type> {
        let common = match self.rest() {
            [b'i', b'3', b'2', b' ' | b'\n' | b',' | b')', ..] => self.context.int_type(32),
            [b'i', b'6', b'4', b' ' | b'\n' | b',' | b')', ..] => self.context.int_type(64),
            _ => return self.eat_type()?.ok_or_else(|| self.expected("a type")),
        };
        self.advance(3);
        Ok(common)
    }

    /// Reads a type if one is next.
    pub fn eat_type(&mut self) -> Result<Option<Type>> {
        let context = self.context;
        let Some(word) = self.peek_identifier() else {
            return match self.peek() {
                b'(' => self.nested(Self::function_type).map(Some),
                b'!' => self.dialect_type_or_alias().map(Some),
                _ => Ok(None),
            };
        };
        let ty = match word {
            "index" => context.index_type(),
            "f32" => context.float_type(FloatKind::F32),
            "f64" => context.float_type(FloatKind::F64),
            "memref" => return self.type_with_parameters(word, Self::memref_body).map(Some),
            "vector" => return self.type_with_parameters(word, Self::vector_body).map(Some),
            "tensor" => return self.type_with_parameters(word, Self::tensor_body).map(Some),
            "complex" => return self.type_with_parameters(word, Self::complex_body).map(Some),
            "tuple" => return self.type_with_parameters(word, Self::tuple_body).map(Some),
            "none" => context.ty(TypeKind::None),
            _ => match self.number_type(word)? {
                Some(ty) => ty,
                None => return Ok(None),
            },
        };
        self.advance(word.len());
        Ok(Some(ty))
    }

    /// The integer or floating-point type that `word` names.
    fn number_type(&self, word: &str) -> Result<Option<Type>> {
        let (signedness, digits) = match word.as_bytes() {
            [b'i', ..] => (Signedness::Signless, &word[1..]),
            [b's', b'i', ..] => (Signedness::Signed, &word[2..]),
            [b'u', b'i', ..] => (Signedness::Unsigned, &word[2..]),
            _ => return Ok(FloatKind::from_name(word).map(|kind| self.context.float_type(kind))),
        };
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        match digits.parse() {
            Ok(width @ ..=MAX_INTEGER_WIDTH) => Ok(Some(match signedness {
                Signedness::Signless => self.context.int_type(width),
                _ => self.context.ty(TypeKind::Integer(width, signedness)),
            })),
            _ => Err(self.error(format_args!("an integer type has at most {MAX_INTEGER_WIDTH} bits"))),
        }
    }

    /// Reads `keyword<body>`. The body is given the place of the keyword.
    fn type_with_parameters(
        &mut self,
        keyword: &str,
        body: fn(&mut Self, Mark) -> Result<Type>,
    ) -> Result<Type> {
        let start = self.mark();
        let text = bracketed_prefix(self.rest()).unwrap_or_default();
        let slot = FxBuildHasher.hash_one(text) as usize % self.recent_types.0.len();
        if let Some(cached) = self.recent_types.0[slot]
            && cached.text == text
            && cached.offset <= start.offset
        {
            self.reuse(cached.extent)?;
            self.advance(text.len());
            return Ok(cached.ty);
        }
        let (ty, extent) = self.measured(|p| {
            p.advance(keyword.len());
            p.nested(|p| p.angled(|p| body(p, start)))
        })?;
        if self.previous_end == start.offset + text.len() {
            // Its own text is there again at each use.
            let extent = Extent { bytes: extent.bytes - text.len() as u64, ..extent };
            self.recent_types.0[slot] = Some(CachedType { text, offset: start.offset, extent, ty });
        }
        Ok(ty)
    }

    /// Reads `: type`.
    #[inline]
    pub fn colon_type(&mut self) -> Result<Type> {
        self.expect(":")?;
        self.ty()
    }

    /// Reads one or more types with commas between them and no parentheses.
    pub fn type_list(&mut self) -> Result<SmallVec<[Type; 4]>> {
        let mut types = SmallVec::new();
        self.comma_separated(|p| p.ty().map(|ty| types.push(ty)))?;
        Ok(types)
    }

    /// Reads any number of types in parentheses.
    pub fn parenthesized_types(&mut self) -> Result<SmallVec<[Type; 4]>> {
        let mut types = SmallVec::new();
        self.delimited("(", ")", |p| p.ty().map(|ty| types.push(ty)))?;
        Ok(types)
    }

    /// Reads what follows a function's arrow: one type, or a list in parentheses.
    pub fn function_results(&mut self) -> Result<SmallVec<[Type; 4]>> {
        if self.at("(") { self.parenthesized_types() } else { Ok(smallvec::smallvec![self.ty()?]) }
    }

    /// Reads `-> results` if an arrow is next.
    pub fn eat_arrow_types(&mut self) -> Result<SmallVec<[Type; 4]>> {
        if self.eat("->") { self.function_results() } else { Ok(SmallVec::new()) }
    }

    fn function_type(&mut self) -> Result<Type> {
        let inputs = self.parenthesized_types()?;
        self.expect("->")?;
        let results = self.function_results()?;
        Ok(self.context.function_type(&inputs, &results))
    }

    fn complex_body(&mut self, _: Mark) -> Result<Type> {
        let mark = self.mark();
        let part = self.ty()?;
        if part.bit_width().is_none() || part.is_index() {
            return Err(self.error_at(mark, "the parts of a complex number must be integers or floats"));
        }
        Ok(self.context.ty(TypeKind::Complex(part)))
    }

    fn tuple_body(&mut self, _: Mark) -> Result<Type> {
        let elements = if self.at(">") { SmallVec::new() } else { self.type_list()? };
        Ok(self.context.ty(TypeKind::Tuple(elements.into_boxed_slice())))
    }
}
