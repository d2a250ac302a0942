//! Reading the names of values, before they are looked up.

use std::fmt;

use smallvec::SmallVec;

use super::names::Key;
use crate::text::Parser;
use crate::types::DYNAMIC;
use crate::{Location, Result, Type};

/// A value's name as written, such as `%x` or `%pair#1`, before its type is known.
#[derive(Clone, Copy, Debug)]
pub struct Operand<'s> {
    pub(super) key: Key<'s>,
    pub(super) index: u32,
    pub(super) location: Location,
}

/// Some operands.
pub type Operands<'s> = SmallVec<[Operand<'s>; 4]>;

impl Operand<'_> {
    /// Where it was written.
    pub fn location(&self) -> Location {
        self.location
    }
}

impl PartialEq for Operand<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.key, self.index) == (other.key, other.index)
    }
}

impl fmt::Display for Operand<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "%{}", self.key.text)?;
        if self.index > 0 { write!(f, "#{}", self.index) } else { Ok(()) }
    }
}

/// An argument that an operation's syntax declares for the entry block of one of its regions.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Argument<'s> {
    /// Its name.
    pub name: Operand<'s>,
    /// Its type.
    pub ty: Type,
    /// Where it came from.
    pub location: Location,
}

impl<'s> Argument<'s> {
    /// An argument located where its name was written.
    pub fn new(name: Operand<'s>, ty: Type) -> Self {
        Self { name, ty, location: name.location }
    }

    /// The same at a [trailing location](Parser::trailing_location), if one was written.
    #[must_use]
    pub fn located(self, location: Option<Location>) -> Self {
        Self { location: location.unwrap_or(self.location), ..self }
    }
}

impl<'s> Parser<'s> {
    /// Takes the name after a `%` or `^`.
    #[inline(always)]
    pub(super) fn hashed_name(&mut self) -> Result<Key<'s>> {
        let mut hash = 0;
        let text = self.suffix(|byte| hash = Key::mix(hash, byte))?;
        Ok(Key { text, hash })
    }

    /// Reads a name that is being defined: `%x`.
    #[inline(always)]
    pub fn value_name(&mut self) -> Result<Operand<'s>> {
        if self.peek() != b'%' {
            return Err(self.expected("a value, such as '%x'"));
        }
        Ok(Operand { location: self.location(), key: self.hashed_name()?, index: 0 })
    }

    /// Reads a use of a value: `%x` or `%x#1`.
    #[inline(always)]
    pub fn operand(&mut self) -> Result<Operand<'s>> {
        let mut operand = self.value_name()?;
        if self.peek() == b'#' {
            operand.index = self.result_number()?;
        }
        Ok(operand)
    }

    #[inline(never)]
    fn result_number(&mut self) -> Result<u32> {
        let mark = self.mark();
        self.suffix(|_| {})?.parse().map_err(|_| self.error_at(mark, "expected a result number after '#'"))
    }

    /// Reads any number of operands with commas between them.
    pub fn operands(&mut self) -> Result<Operands<'s>> {
        let mut operands = Operands::new();
        if self.peek() == b'%' {
            self.comma_separated(|p| p.operand().map(|operand| operands.push(operand)))?;
        }
        Ok(operands)
    }

    /// Reads any number of operands between `open` and `close`.
    pub fn operands_in(&mut self, open: &str, close: &str) -> Result<Operands<'s>> {
        self.expect(open)?;
        let operands = self.operands()?;
        self.expect(close)?;
        Ok(operands)
    }

    /// Reads a list such as `%i, 4`, which may be empty: its values, and its numbers with
    /// [`DYNAMIC`] in the place of each value.
    pub fn mixed_list(&mut self) -> Result<(Operands<'s>, SmallVec<[i64; 4]>)> {
        let (mut operands, mut numbers) = (Operands::new(), SmallVec::new());
        if matches!(self.peek(), b']' | b')') {
            return Ok((operands, numbers));
        }
        self.comma_separated(|p| {
            if p.peek() == b'%' {
                operands.push(p.operand()?);
                numbers.push(DYNAMIC);
            } else {
                numbers.push(p.eat_integer()?.ok_or_else(|| p.expected("a value or an integer"))?);
            }
            Ok(())
        })?;
        Ok((operands, numbers))
    }

    /// Reads `%x: type`, and the location that may follow.
    pub fn argument(&mut self) -> Result<Argument<'s>> {
        let mut argument = Argument::new(self.value_name()?, self.colon_type()?);
        argument.location = self.trailing_location()?.unwrap_or(argument.location);
        Ok(argument)
    }
}
