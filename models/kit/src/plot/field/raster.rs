//! Filling triangles into pixels, and writing pixels as PNG.

use base64::Engine;

/// Calls `visit` with the index of each pixel whose centre is in the triangle, and the weights of the
/// corners there. Rows run from the top.
pub(super) fn fill(
    corners: [[f64; 2]; 3],
    [width, height]: [usize; 2],
    mut visit: impl FnMut(usize, [f64; 3]),
) {
    // Pixels on a shared edge go to both triangles rather than, by round-off, to neither.
    const SLACK: f64 = 1e-6;
    let centres = |low: f64, high: f64, count: usize| {
        (low + 0.5 - SLACK) as usize..((high + 0.5 + SLACK) as usize).min(count)
    };
    let [a, b, c] = corners;
    let area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    if area.abs() < 1e-12 {
        return;
    }
    let edges = [(b, c), (c, a), (a, b)];
    let slopes = edges.map(|(p, q)| (p[1] - q[1]) / area);
    for row in centres(a[1].min(b[1]).min(c[1]), a[1].max(b[1]).max(c[1]), height) {
        let y = row as f64 + 0.5;
        let at_zero = edges.map(|(p, q)| (p[0] * (q[1] - y) - q[0] * (p[1] - y)) / area);
        let mut low = a[0].min(b[0]).min(c[0]);
        let mut high = a[0].max(b[0]).max(c[0]);
        for (weight, slope) in at_zero.into_iter().zip(slopes) {
            if slope > 0.0 {
                low = low.max(-(weight + SLACK) / slope);
            } else if slope < 0.0 {
                high = high.min(-(weight + SLACK) / slope);
            }
        }
        for column in centres(low, high, width) {
            let x = column as f64 + 0.5;
            visit(row * width + column, [0, 1, 2].map(|i| at_zero[i] + slopes[i] * x));
        }
    }
}

/// A `data:` address for an image whose pixels index a palette of red, green, blue and opacity.
pub(super) fn png(pixels: &[u8], [width, height]: [usize; 2], palette: &[[u8; 4]]) -> String {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect::<Vec<_>>());
    encoder.set_trns(palette.iter().map(|colour| colour[3]).collect::<Vec<_>>());
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::Up);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("the pixels fill the image, and writing to memory cannot fail");
    format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}
