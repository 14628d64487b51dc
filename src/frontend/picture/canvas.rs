//! An RGB image with rectangles and text.

use std::io::{self, Write};

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

pub(super) type Colour = [u8; 3];

pub(super) const INK: Colour = [31, 36, 46];
pub(super) const MUTED: Colour = [88, 96, 110];
const PAPER: Colour = [255, 255, 255];
const ACCENT: Colour = [232, 89, 12];

#[derive(Clone, Copy)]
pub(super) enum Text {
    Small,
    Large,
}

impl Text {
    fn height(self) -> RasterHeight {
        match self {
            Self::Small => RasterHeight::Size20,
            Self::Large => RasterHeight::Size32,
        }
    }

    fn advance(self) -> usize {
        get_raster_width(FontWeight::Regular, self.height())
    }
}

pub(in crate::frontend) struct Canvas {
    width: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub(super) fn new(width: usize, height: usize) -> Self {
        Self { width, pixels: vec![PAPER; width * height] }
    }

    pub fn write_png(&self, writer: impl Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(writer, self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }

    pub(super) fn fill(&mut self, left: usize, top: usize, width: usize, height: usize, colour: Colour) {
        (top..top + height).for_each(|y| self.row(left, y)[..width].fill(colour));
    }

    /// Outlines a square in the accent colour.
    pub(super) fn frame(&mut self, left: usize, top: usize, side: usize) {
        const LINE: usize = 2;
        for offset in [0, side - LINE] {
            self.fill(left + offset, top, LINE, side, ACCENT);
            self.fill(left, top + offset, side, LINE, ACCENT);
        }
    }

    pub(super) fn paste(&mut self, left: usize, top: usize, width: usize, pixels: &[Colour]) {
        for (y, row) in pixels.chunks(width).enumerate() {
            self.row(left, top + y)[..width].copy_from_slice(row);
        }
    }

    pub(super) fn write(&mut self, left: usize, top: usize, text: &str, size: Text, colour: Colour) {
        let glyphs = text.chars().filter_map(|letter| get_raster(letter, FontWeight::Regular, size.height()));
        for (place, glyph) in glyphs.enumerate() {
            for (y, coverages) in glyph.rows().enumerate() {
                for (pixel, &coverage) in self.row(left + place * size.advance(), top + y).iter_mut().zip(coverages) {
                    let share = f32::from(coverage) / 255.0;
                    let blend =
                        |under: u8, over: u8| (f32::from(under) * (1.0 - share) + f32::from(over) * share) as u8;
                    *pixel = [0, 1, 2].map(|channel| blend(pixel[channel], colour[channel]));
                }
            }
        }
    }

    pub(super) fn write_centred(&mut self, middle: usize, top: usize, text: &str, size: Text, colour: Colour) {
        self.write(middle.saturating_sub(text.chars().count() * size.advance() / 2), top, text, size, colour);
    }

    /// From `left` to the right edge, so that long text is cut off there.
    fn row(&mut self, left: usize, y: usize) -> &mut [Colour] {
        &mut self.pixels[y * self.width..][left.min(self.width)..self.width]
    }
}
