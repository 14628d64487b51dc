//! Finds the arrays of a legacy VTK file, of any version up to 5.

use memchr::memchr;
use percent_encoding::percent_decode;

use super::array::{Array, Kind, Storage, take_string};
use super::{CellArrays, Layout, Piece, not_polygonal};
use crate::files::common::arrays::{CELL_KINDS, Owner, ROLES, Role, TYPES};
use crate::files::common::error::{ParseError, Parsed, Place, quote};
use crate::files::common::limits::Guard;
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{self, Span, Tokens};

const SIGNATURE: &[u8] = b"# vtk DataFile";

pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    bytes[text::body(bytes)]
        .trim_ascii_start()
        .get(..SIGNATURE.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(SIGNATURE))
}

/// Some writers put a whole array on one line, so lines have no limit.
pub(crate) fn check_start(start: &[u8]) -> Parsed<Option<Guard>> {
    Reader::after_header(start).map(|_| Some(Guard::default()))
}

pub(crate) fn read(bytes: &[u8]) -> Parsed<Layout> {
    let (mut reader, title) = Reader::after_header(bytes)?;
    let (mut piece, mut fields) = (Piece::default(), Vec::new());
    let (mut owner, mut tuples) = (Owner::Field, 0);
    while let Some(token) = reader.next_word() {
        let keyword =
            String::from_utf8_lossy(&bytes[token.start..token.end.min(token.start + 32)]).to_ascii_uppercase();
        let arrays = if owner == Owner::Field { &mut fields } else { &mut piece.arrays };
        if let Some(kind) =
            CELL_KINDS.iter().position(|kind| kind.1 == keyword).filter(|&kind| piece.cells[kind].is_none())
        {
            piece.cells[kind] = Some(reader.cells(&keyword)?);
            continue;
        }
        match &*keyword {
            "POINTS" if piece.points.is_none() => {
                piece.point_count = reader.count()?;
                let kind = reader.kind()?;
                piece.points = Some(reader.array(Owner::Points, keyword, kind, [piece.point_count, 3])?);
            }
            "POINT_DATA" => (owner, tuples) = (Owner::Points, reader.count()?),
            "CELL_DATA" => (owner, tuples) = (Owner::Cells, reader.count()?),
            "FIELD" => {
                reader.word()?;
                for _ in 0..reader.count()? {
                    let name = reader.name()?;
                    if name != "NULL_ARRAY" {
                        let (components, tuples, kind) = (reader.count()?, reader.count()?, reader.kind()?);
                        arrays.push(reader.array(owner, name, kind, [tuples, components])?);
                    }
                }
            }
            "LOOKUP_TABLE" => {
                let (name, colours) = (reader.name()?, reader.count()?);
                fields.push(Array {
                    kind: Kind::Other,
                    ..reader.array(Owner::Field, name, reader.colour_kind(), [colours, 4])?
                });
            }
            _ => match reader.attribute(&keyword, owner, tuples)?.filter(|_| owner != Owner::Field) {
                Some(array) => arrays.push(array),
                None => return Err(reader.fault(token.start, format!("{} does not belong here", quote(&bytes[token])))),
            },
        }
    }
    let title = Some(bytes[title].to_vec()).filter(|title| title != b"vtk output");
    Ok(Layout { pieces: vec![piece], fields, title, offsets: Vec::new(), is_binary: reader.is_binary })
}

struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
    is_binary: bool,
}

impl<'a> Reader<'a> {
    /// Also gives the title.
    fn after_header(bytes: &'a [u8]) -> Parsed<(Self, Span)> {
        if !has_signature(bytes) {
            return Err(ParseError::in_text(0, "a VTK file must start with `# vtk DataFile Version`, or be XML"));
        }
        let mut reader = Self { bytes, at: text::trim(bytes, text::body(bytes)).start, is_binary: false };
        reader.line();
        let title = reader.line();
        let encoding = reader.word()?;
        reader.is_binary = bytes[encoding.clone()].eq_ignore_ascii_case(b"BINARY");
        if !reader.is_binary && !bytes[encoding.clone()].eq_ignore_ascii_case(b"ASCII") {
            return Err(ParseError::in_text(
                encoding.start,
                format!("expected ASCII or BINARY, not {}", quote(&bytes[encoding])),
            ));
        }
        reader.expect("DATASET")?;
        match reader.word()? {
            kind if bytes[kind.clone()].eq_ignore_ascii_case(b"POLYDATA") => Ok((reader, title)),
            kind => Err(not_polygonal(kind.start, &bytes[kind])),
        }
    }

    fn fault(&self, at: usize, cause: impl Into<String>) -> ParseError {
        ParseError::new(if self.is_binary { Place::Binary(at) } else { Place::Text(at) }, cause)
    }

    fn truncated(&self, within: &str) -> ParseError {
        self.fault(self.bytes.len(), format!("the file ends within {within}: it may be truncated"))
    }

    /// The rest of this line, without blanks at its ends.
    fn line(&mut self) -> Span {
        let (start, end) = (self.at, text::line_end(self.bytes, self.at));
        self.at = self.bytes.len().min(end + if self.bytes[end..].starts_with(b"\r\n") { 2 } else { 1 });
        text::trim(self.bytes, start..end)
    }

    fn peek(&self) -> Option<Span> {
        Tokens::new(self.bytes, self.at..self.bytes.len()).next()
    }

    fn next_word(&mut self) -> Option<Span> {
        self.peek().inspect(|word| self.at = word.end)
    }

    fn word(&mut self) -> Parsed<Span> {
        self.next_word().ok_or_else(|| self.truncated("a heading"))
    }

    /// Takes the next word if it is this one.
    fn accept(&mut self, keyword: &str) -> bool {
        let word = self.peek().filter(|word| self.bytes[word.clone()].eq_ignore_ascii_case(keyword.as_bytes()));
        word.inspect(|word| self.at = word.end).is_some()
    }

    fn expect(&mut self, keyword: &str) -> Parsed<()> {
        if self.accept(keyword) {
            return Ok(());
        }
        let word = self.word()?;
        Err(self.fault(word.start, format!("expected {keyword}, not {}", quote(&self.bytes[word]))))
    }

    fn name(&mut self) -> Parsed<String> {
        self.word().map(|word| percent_decode(&self.bytes[word]).decode_utf8_lossy().into())
    }

    fn count(&mut self) -> Parsed<usize> {
        let word = self.word()?;
        let count = str::from_utf8(&self.bytes[word.clone()]).ok().and_then(|digits| digits.parse().ok());
        count.ok_or_else(|| self.fault(word.start, format!("{} is not a count", quote(&self.bytes[word]))))
    }

    /// A type's name. Bits are `None`.
    fn kind(&mut self) -> Parsed<Option<Kind>> {
        let word = self.word()?;
        let name = String::from_utf8_lossy(&self.bytes[word.start..word.end.min(word.start + 32)]).to_ascii_lowercase();
        let sized = TYPES.iter().find(|known| {
            known.2 == name || name.strip_prefix("vtktype").is_some_and(|name| known.1.eq_ignore_ascii_case(name))
        });
        Ok(Some(match &*name {
            "bit" => return Ok(None),
            "string" | "utf8_string" => Kind::LegacyStrings,
            "variant" => Kind::Other,
            "char" => Kind::Numbers(Scalar::I8),
            "vtkidtype" => Kind::Numbers(Scalar::I32),
            "long" => Kind::Numbers(Scalar::I64),
            "unsigned_long" => Kind::Numbers(Scalar::U64),
            _ => Kind::Numbers(
                sized
                    .ok_or_else(|| {
                        self.fault(word.start, format!("{} is none of VTK's types", quote(&self.bytes[word])))
                    })?
                    .0,
            ),
        }))
    }

    fn colour_kind(&self) -> Option<Kind> {
        Some(if self.is_binary { Kind::Numbers(Scalar::U8) } else { Kind::Fractions })
    }

    /// The array of a keyword that gives it a role. `None` if the keyword is not one.
    fn attribute(&mut self, keyword: &str, owner: Owner, tuples: usize) -> Parsed<Option<Array>> {
        let role = match keyword {
            "COLOR_SCALARS" => Some(Role::Scalars),
            "TENSORS6" => Some(Role::Tensors),
            "EDGE_FLAGS" => None,
            _ => match ROLES.iter().find(|role| role.2 == keyword) {
                None => return Ok(None),
                known => known.map(|role| role.0),
            },
        };
        let name = self.name()?;
        let (components, kind) = match keyword {
            "COLOR_SCALARS" => (self.count()?, self.colour_kind()),
            "TEXTURE_COORDINATES" => (self.count()?, self.kind()?),
            "VECTORS" | "NORMALS" => (3, self.kind()?),
            "TENSORS6" => (6, self.kind()?),
            "TENSORS" => (9, self.kind()?),
            "SCALARS" => {
                let kind = self.kind()?;
                let has_count = !text::trim(self.bytes, self.at..text::line_end(self.bytes, self.at)).is_empty();
                let components = if has_count { self.count()? } else { 1 };
                if self.accept("LOOKUP_TABLE") {
                    self.word()?;
                }
                (components, kind)
            }
            _ => (1, self.kind()?),
        };
        self.array(owner, name, kind, [tuples, components]).map(|array| Some(Array { role, ..array }))
    }

    fn cells(&mut self, keyword: &str) -> Parsed<CellArrays> {
        let (count, len) = (self.count()?, self.count()?);
        if !self.accept("OFFSETS") {
            let numbers = self.array(Owner::Cells, keyword.into(), Some(Kind::Numbers(Scalar::I32)), [len, 1])?;
            return Ok(CellArrays::Counted { count, numbers });
        }
        let kind = self.kind()?;
        let offsets = self.array(Owner::Cells, format!("{keyword} OFFSETS"), kind, [count, 1])?;
        let kind = self.expect("CONNECTIVITY").and_then(|()| self.kind())?;
        let connectivity = self.array(Owner::Cells, format!("{keyword} CONNECTIVITY"), kind, [len, 1])?;
        Ok(CellArrays::Offsets { count, has_zero: true, offsets, connectivity })
    }

    /// Passes over the data that follows a heading, and over its metadata.
    fn array(
        &mut self,
        owner: Owner,
        name: String,
        kind: Option<Kind>,
        [tuples, components]: [usize; 2],
    ) -> Parsed<Array> {
        let (count, within) = (
            tuples.saturating_mul(components),
            format!("the {} numbers of {}", tuples.saturating_mul(components), quote(name.as_bytes())),
        );
        let is_text = !self.is_binary || kind == Some(Kind::Other);
        let is_in_lines = is_text && matches!(kind, Some(Kind::LegacyStrings | Kind::Other));
        if self.is_binary {
            self.at = memchr(b'\n', &self.bytes[self.at..]).map_or(self.bytes.len(), |len| self.at + len + 1);
        } else if is_in_lines {
            self.line();
        }
        let (start, mut rest) = (self.at, &self.bytes[self.at..]);
        let is_whole = match kind {
            _ if is_in_lines => (0..count).all(|_| self.at < self.bytes.len() && self.line().end > 0),
            _ if is_text => (0..count).all(|_| self.next_word().is_some()),
            Some(Kind::Numbers(scalar)) => rest.split_off(..count.saturating_mul(scalar.size())).is_some(),
            Some(_) => (0..count).all(|_| take_string(&mut rest).is_some()),
            None => rest.split_off(..count.div_ceil(8)).is_some(),
        };
        if !is_whole {
            return Err(self.truncated(&within));
        }
        self.at = if is_text { self.at } else { self.bytes.len() - rest.len() };
        let (span, storage) = (start..self.at, if is_text { Storage::Text } else { Storage::Plain });
        if self.accept("METADATA") {
            self.line();
            // It ends at an empty line, but a component without a name has one too.
            while let Some(line) = Some(self.line()).filter(|line| !line.is_empty()) {
                let names = if self.bytes[line].eq_ignore_ascii_case(b"COMPONENT_NAMES") {
                    components.min(self.bytes.len() - self.at)
                } else {
                    0
                };
                (0..names).for_each(|_| _ = self.line());
            }
        }
        Ok(Array {
            owner,
            name,
            role: None,
            kind: kind.unwrap_or(Kind::Other),
            components: components.max(1),
            storage,
            span,
        })
    }
}
