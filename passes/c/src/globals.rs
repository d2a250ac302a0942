//! Globals: an array or a number where the data is of one type, and otherwise a struct.

use terrace_dialects::quad::{Global, Piece};
use terrace_ir::{Attribute, Float, Int, Ir, Layout, Name, Result, Type};

use crate::body::finite_literal;
use crate::expr::{Expr, Kind, LINE_WIDTH, filled, string_literal};
use crate::integer;
use crate::types::{Element, Pointee};
use crate::unit::{Symbol, Unit};

/// Data that is not zero is spelled out.
const MAX_DATA_BYTES: u64 = 1 << 26;
const MAX_GLOBAL_BYTES: u64 = 1 << 40;

pub(crate) struct Data {
    members: Vec<Member>,
    align: u64,
    is_constant: bool,
    /// Whether it is defined elsewhere, and so may be longer than it is said to be.
    is_external: bool,
}

/// `count` of `row`, or if there is no count, one that is not in an array.
struct Member {
    row: Pointee,
    count: Option<u64>,
    contents: Contents,
}

enum Contents {
    Zeros,
    Text(Vec<u8>),
    Numbers(Vec<String>),
    Addresses(Vec<(Name, i64)>),
}

impl Member {
    fn bytes(count: u64, contents: Contents) -> Self {
        Self { row: Pointee::CHAR, count: Some(count), contents }
    }

    fn size(&self) -> u64 {
        self.row.size() * self.count.unwrap_or(1)
    }

    /// The entry as numbers of its own type, if C can state them all and put them at this offset.
    fn numbers(entry: Attribute, bytes: &[u8], times: u64, offset: u64) -> Option<Self> {
        let whole = entry.ty().filter(|_| entry.as_bytes().is_none())?;
        let ty = whole.element().unwrap_or(whole);
        let element = Element::holding(ty).filter(|element| offset.is_multiple_of(element.size))?;
        let (count, rows) = whole
            .shape()
            .and_then(<[i64]>::split_first)
            .map_or((None, &[][..]), |(&count, rows)| (Some(count as u64), rows));
        let contents = if is_zero(bytes) {
            Contents::Zeros
        } else {
            let numbers = bytes
                .chunks(element.size as usize)
                .map(|bytes| number(ty, bytes))
                .collect::<Option<Vec<_>>>()?;
            Contents::Numbers(numbers.iter().cycle().take(numbers.len() * times as usize).cloned().collect())
        };
        Some(Self { row: Pointee { rows, ..Pointee::of(element) }, count, contents })
    }

    fn declare(&self, name: &str) -> String {
        self.row.declare(&self.count.map_or_else(|| name.to_owned(), |count| format!("{name}[{count}]")))
    }

    fn initializer(&self, unit: &Unit<'_>) -> String {
        let address = |&(name, offset): &(Name, i64)| {
            let start = unit.symbols[name.as_str()].address();
            match offset {
                0 => start.converted(&crate::types::CType::POINTER).to_string(),
                _ => start.pointing_to(&Pointee::CHAR).binary("+", &integer::index(offset)).to_string(),
            }
        };
        let items = match &self.contents {
            Contents::Zeros => return if self.count.is_some() { "{0}" } else { "0" }.to_owned(),
            Contents::Text(bytes) => {
                let end = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
                let lines: Vec<String> =
                    bytes[..end].chunks(LINE_WIDTH).map(|line| string_literal(line).to_string()).collect();
                return lines.join("\n");
            }
            Contents::Numbers(numbers) => numbers.clone(),
            Contents::Addresses(addresses) => addresses.iter().map(address).collect(),
        };
        let rows = self
            .row
            .rows
            .iter()
            .rev()
            .fold(items, |items, &length| items.chunks(length as usize).map(braced).collect());
        if self.count.is_some() { braced(&rows) } else { rows.concat() }
    }
}

fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

fn number(ty: Type, bytes: &[u8]) -> Option<String> {
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
    let literal = match ty.float_kind() {
        Some(kind) => finite_literal(Float::from_bits(kind, bits))?,
        None => integer::literal(Int::new(8 * bytes.len() as u32, bits)),
    };
    Some(literal.to_string())
}

/// A list in braces, filled into lines if it is long.
fn braced(items: &[String]) -> String {
    let list = filled(items.iter().map(String::as_str));
    if list.contains('\n') {
        format!("{{\n  {}\n}}", list.replace('\n', "\n  "))
    } else {
        format!("{{{list}}}")
    }
}

impl Data {
    pub fn of(ir: &Ir, global: Global) -> Result<Self> {
        let (size, pieces) = (global.size(ir), global.pieces(ir)?);
        let spelled =
            pieces.iter().filter(|piece| !matches!(piece, Piece::Bytes(bytes, _) if is_zero(bytes)));
        if size > MAX_GLOBAL_BYTES || spelled.map(Piece::size).sum::<u64>() > MAX_DATA_BYTES {
            return Err(ir.error(global, format_args!("is too large to write as C, at {size} bytes")));
        }
        let mut data = Self {
            members: Vec::new(),
            align: global.align(ir),
            is_constant: global.constant(ir),
            is_external: global.external(ir),
        };
        let mut offset = 0;
        for (piece, &entry) in
            pieces.iter().zip(global.initial(ir).unwrap_or_default()).filter(|(piece, _)| piece.size() > 0)
        {
            let address = |name, offset| Member {
                row: Pointee::of(Element::ADDRESS),
                count: None,
                contents: Contents::Addresses(vec![(name, offset)]),
            };
            data.push(match *piece {
                Piece::Bytes(ref bytes, times) => Member::numbers(entry, bytes, times, offset)
                    .unwrap_or_else(|| {
                        let contents = if is_zero(bytes) {
                            Contents::Zeros
                        } else {
                            Contents::Text(bytes.repeat(times as usize))
                        };
                        Member::bytes(piece.size(), contents)
                    }),
                Piece::Address(name) => address(name, 0),
                Piece::Offset(name, bytes) => address(name, bytes),
            });
            offset += piece.size();
        }
        let rest = size.max(1) - offset;
        match &mut data.members[..] {
            _ if rest == 0 => {}
            [only] if rest.is_multiple_of(only.row.size()) => only.count = Some(size / only.row.size()),
            _ => data.members.push(Member::bytes(rest, Contents::Zeros)),
        }
        Ok(data)
    }

    /// The text, if the global is a string constant and no more.
    pub fn as_string(&self) -> Option<&[u8]> {
        let [only @ Member { contents: Contents::Text(bytes), .. }] = &self.members[..] else { return None };
        let text = bytes.strip_suffix(b"\0").unwrap_or(bytes);
        (self.is_constant && self.align == 1 && only.size() == text.len() as u64 + 1).then_some(text)
    }

    /// Gives zeros the type that the program reads them as.
    pub fn retype(&mut self, row: Pointee) {
        if let [only @ Member { contents: Contents::Zeros, .. }] = &mut self.members[..]
            && only.row == Pointee::CHAR
            && only.size().is_multiple_of(row.size())
        {
            let count = Some(only.size() / row.size())
                .filter(|&count| count > 1 || self.is_external || !row.rows.is_empty());
            (only.row, only.count) = (row, count);
        }
    }

    /// Adds a member, or lengthens the last if that is of the same type.
    fn push(&mut self, member: Member) {
        let Some(last) = self.members.last_mut().filter(|last| last.row == member.row) else {
            return self.members.push(member);
        };
        let size = last.size() + member.size();
        match (&mut last.contents, member.contents) {
            (Contents::Numbers(all), Contents::Numbers(more)) => all.extend(more),
            (Contents::Addresses(all), Contents::Addresses(more)) => all.extend(more),
            (Contents::Zeros, Contents::Zeros) => {}
            (_, contents) => return self.members.push(Member { contents, ..member }),
        }
        last.count = Some(size / last.row.size());
    }

    /// The struct that the global is one of, if it needs one.
    pub fn struct_definition(&self, name: &str) -> String {
        if self.members.len() == 1 {
            return String::new();
        }
        let (mut fields, mut offset, mut is_packed) = (String::new(), 0_u64, false);
        for (index, member) in self.members.iter().enumerate() {
            fields += &format!("{}; ", member.declare(&format!("m{index}")));
            is_packed |= !offset.is_multiple_of(member.row.element.size);
            offset += member.size();
        }
        let definition = format!("struct {name} {{ {fields}}};\n");
        if is_packed { format!("#pragma pack(push, 1)\n{definition}#pragma pack(pop)\n") } else { definition }
    }

    pub fn declare(&self, name: &str) -> String {
        let natural = self.members.iter().map(|member| member.row.element.size).max().unwrap_or(1);
        let may_be_packed = self.members.len() > 1 && natural >= Layout::WORD;
        let align = if self.align > natural || may_be_packed {
            format!("_Alignas({}) ", self.align.max(natural))
        } else {
            String::new()
        };
        let constant = if self.is_constant { "const " } else { "" };
        match &self.members[..] {
            [only] if self.is_external => format!("{constant}{}", only.row.declare(&format!("{name}[]"))),
            [only] => format!("{align}{constant}{}", only.declare(name)),
            _ => format!("{align}{constant}struct {name} {name}"),
        }
    }

    pub fn definition(&self, unit: &Unit<'_>, symbol: &Symbol) -> String {
        let initializers: Vec<String> = self.members.iter().map(|member| member.initializer(unit)).collect();
        let initializer = match &self.members[..] {
            [Member { contents: Contents::Zeros, .. }] => String::new(),
            [_] => format!(" = {}", initializers.concat()),
            _ => format!(" = {}", braced(&initializers)),
        };
        format!("{}{}{initializer};\n", unit.specifiers(symbol), self.declare(&symbol.name))
    }

    pub fn address(&self, name: &str) -> Expr {
        let pointee = |row: &Pointee| Pointee { is_constant: self.is_constant, ..row.clone() };
        match &self.members[..] {
            [Member { row, count: Some(_), .. }] => Expr::atom(name).of_kind(Kind::Pointer(pointee(row))),
            [only] => Expr::address_of(name, pointee(&only.row)),
            _ => Expr::address_of(name, Pointee::VOID).cast("char *").of_kind(Kind::Pointer(Pointee::CHAR)),
        }
    }
}
