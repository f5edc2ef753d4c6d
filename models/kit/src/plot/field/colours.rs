//! The colour map and its bar.

use super::raster::png;
use crate::plot::axis::{Axis, Ruler};
use crate::plot::scale::{Scale, Ticks};
use crate::plot::svg::{Frame, Svg};
use crate::plot::text::number;

/// The last colour of the map. It is even, so that round-off cannot split the middle between two colours.
pub(super) const TOP: u8 = 200;
/// Grey, for values that the scale cannot show.
pub(super) const MISSING: u8 = TOP + 1;
pub(super) const CLEAR: u8 = TOP + 2;

/// The colour at a fraction of the scale.
pub(super) fn index(fraction: f64) -> u8 {
    if fraction.is_nan() { MISSING } else { (fraction.clamp(0.0, 1.0) * f64::from(TOP) + 0.5) as u8 }
}

/// Viridis brightens steadily, also in grey and to colour-blind readers.
pub(super) fn palette() -> Vec<[u8; 4]> {
    let colour = |index: u8| {
        let [red, green, blue] =
            colorous::VIRIDIS.eval_continuous(f64::from(index) / f64::from(TOP)).into_array();
        [red, green, blue, 255]
    };
    (0..=TOP).map(colour).chain([[190, 190, 190, 255], [255, 255, 255, 0]]).collect()
}

/// Draws the bar. That of a constant field has one colour and one label.
pub(super) fn bar(svg: &mut Svg, frame: Frame, axis: &Axis, scale: &Scale) {
    let (pixels, ruler): (Vec<u8>, Ruler) = match scale.constant {
        Some(value) => {
            let ticks = Ticks { major: vec![(0.5, number(value, 3))], ..Ticks::default() };
            (vec![index(0.5)], axis.titled(ticks))
        }
        None => ((0..=TOP).rev().collect(), axis.ruler(scale, frame.height, false)),
    };
    svg.image(frame, &png(&pixels, [1, pixels.len()], &palette()));
    svg.outline(frame);
    ruler.beside(svg, frame, 1.0);
}
