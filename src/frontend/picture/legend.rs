//! The labelled bar of a colour scale.

use super::canvas::{Canvas, INK, MUTED, Text};
use crate::present::scale::Scale;
use crate::present::words::short;

pub(super) fn draw(scale: &Scale, canvas: &mut Canvas, left: usize, top: usize, width: usize, unit: &str) {
    const INSET: usize = 44;
    const BAR: usize = 16;
    let length = width - 2 * INSET;
    for x in 0..=length {
        canvas.fill(left + INSET + x, top, 1, BAR, scale.colour(scale.largest * x as f64 / length as f64));
    }
    for step in 0..=scale.steps {
        let x = left + INSET + length * step / scale.steps;
        let number = short(scale.largest * step as f64 / scale.steps as f64);
        canvas.fill(x, top + BAR, 1, 5, INK);
        canvas.write_centred(
            x,
            top + BAR + 6,
            &if step == scale.steps { number + "+" } else { number },
            Text::Small,
            INK,
        );
    }
    canvas.write_centred(left + width / 2, top + BAR + 32, unit, Text::Small, MUTED);
}
