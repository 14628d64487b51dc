//! What an OBJ file holds besides geometry.

use std::collections::BTreeSet;
use std::convert::Infallible;

use rayon::prelude::*;

use super::statements::{Keyword, Statement, statements};
use super::{FACE, OTHER, Obj, UV, VERTEX};
use crate::files::common::attributes::{AtCorners, Attributes, Color, MATERIALS, normalize_colors};
use crate::files::common::error::quote;
use crate::files::common::parallel;
use crate::files::common::text::{self, Span};

impl Obj {
    /// The argument of each `mtllib` statement: one name with spaces in it, or several names.
    pub(crate) fn material_libraries(&self, bytes: &[u8]) -> Vec<Span> {
        let libraries = self.others(bytes).filter(|statement| bytes[statement.name.clone()] == *b"mtllib");
        libraries.map(|statement| statement.rest_of_line(bytes)).filter(|name| !name.is_empty()).collect()
    }

    /// The first face and the name of each statement such as `usemtl`.
    pub(crate) fn runs<'a>(&self, bytes: &'a [u8], keyword: &str) -> Vec<(usize, &'a [u8])> {
        let Ok(runs) = parallel::concatenate(&self.pieces_with(&[OTHER]), 0, |piece, runs| {
            piece.walk(bytes, |statement, seen| {
                if bytes[statement.name.clone()] == *keyword.as_bytes() {
                    runs.push((seen[FACE], &bytes[statement.rest_of_line(bytes)]));
                }
                Ok::<(), Infallible>(())
            })
        });
        runs
    }

    /// What follows each vertex's coordinates; NaN for what it lacks.
    #[cfg(feature = "large")]
    pub(crate) fn vertex_colors(&self, bytes: &[u8]) -> Vec<Color> {
        let rows = self.rows(bytes, VERTEX, |statement| statement.keyword == Keyword::Vertex);
        rows.into_iter().map(|[_, _, _, color @ ..]: [f32; 7]| color).collect()
    }

    fn others(&self, bytes: &[u8]) -> impl ParallelIterator<Item = Statement> {
        let pieces = self.pieces_with(&[OTHER]).into_par_iter();
        pieces.flat_map_iter(|piece| statements(bytes, piece.span.clone())).filter(|s| s.keyword == Keyword::Other)
    }

    pub(super) fn gather_attributes(&self, bytes: &[u8]) -> Attributes {
        let comments = text::comments(bytes, 0..bytes.len()).map(<[u8]>::to_vec).collect();
        let mut attributes = Attributes { comments, ..Attributes::default() };
        let names: BTreeSet<&[u8]> = self.others(bytes).map(|statement| &bytes[statement.name]).collect();
        let mut others = BTreeSet::new();

        let (mut colors, mut has_weights) = (Vec::new(), false);
        for [_, _, _, a, b, c, d] in self.rows(bytes, VERTEX, |statement| statement.keyword == Keyword::Vertex) {
            has_weights |= b.is_nan() && !a.is_nan() && a != 1.0;
            colors.push([a, b, c, d]);
        }
        others.extend(has_weights.then(|| "vertex weights".into()));
        let has_color = |colors: &[Color]| colors.iter().any(|color| !color[2].is_nan());
        let mut uses_color_lines = false;
        if !has_color(&colors) && names.contains(&b"vc"[..]) {
            colors = self.rows(bytes, OTHER, |statement| bytes[statement.name.clone()] == *b"vc");
            uses_color_lines = colors.len() == self.totals[VERTEX];
        }
        if has_color(&colors) && colors.len() == self.totals[VERTEX] {
            normalize_colors(&mut colors, None);
            attributes.vertex_colors = colors;
        }

        if self.totals[UV] > 0 {
            let rows = self.rows(bytes, UV, |statement| statement.keyword == Keyword::Uv);
            others.extend(rows.iter().any(|[_, _, w]| w.abs() > 0.0).then(|| "the third texture coordinate".into()));
            let values = rows.iter().map(|&[u, v, _]| [u, v].map(|x| if x.is_nan() { 0.0 } else { x })).collect();
            attributes.uvs = Some(AtCorners { values, slots: self.slots(bytes, UV) });
        }

        for name in names.into_iter().filter(|&name| !(uses_color_lines && name == b"vc")) {
            others.insert(match name {
                b"mtllib" | b"usemtl" => MATERIALS.into(),
                b"g" | b"o" => "groups and object names".into(),
                b"s" => "smoothing groups".into(),
                b"l" => "lines".into(),
                b"p" => "points".into(),
                _ => format!("{} statements", quote(name)),
            });
        }
        attributes.others = others.into_iter().collect();
        attributes
    }

    /// The first numbers of each chosen statement, all of one keyword; NaN for those that it lacks.
    fn rows<const N: usize>(
        &self,
        bytes: &[u8],
        keyword: usize,
        is_chosen: impl Fn(&Statement) -> bool + Sync,
    ) -> Vec<[f32; N]> {
        let Ok(rows) = parallel::concatenate(&self.pieces_with(&[keyword]), self.totals[keyword], |piece, rows| {
            for statement in statements(bytes, piece.span.clone()).filter(&is_chosen) {
                let mut numbers = statement.values(bytes).map(|token| text::parse_number(&bytes[token]));
                rows.push(std::array::from_fn(|_| numbers.next().flatten().unwrap_or(f64::NAN) as f32));
            }
            Ok::<(), Infallible>(())
        });
        rows
    }
}
