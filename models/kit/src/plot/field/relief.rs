//! The light shading and the edges that give a solid its shape.

use poroform::Point;

use super::raster::png;

/// The nearest surface at each pixel.
pub(super) struct Relief {
    size: [usize; 2],
    depths: Vec<f32>,
    normals: Vec<[i8; 3]>,
}

impl Relief {
    pub fn new(size: [usize; 2]) -> Self {
        let count = size[0] * size[1];
        Self { size, depths: vec![f32::MIN; count], normals: vec![[0; 3]; count] }
    }

    /// A triangle's normal on the reader's side, in hundredths.
    pub fn normal([a, b, c]: [Point; 3]) -> [i8; 3] {
        let [u, v] = [b, c].map(|p| [0, 1, 2].map(|i| p[i] - a[i]));
        let normal = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| u[i] * v[j] - u[j] * v[i]);
        let length = normal.iter().map(|x| x * x).sum::<f64>().sqrt().copysign(normal[2]);
        normal.map(|x| (100.0 * x / length) as i8)
    }

    /// Records a surface, and says whether it is the nearest so far.
    pub fn reaches(&mut self, pixel: usize, depth: f64, normal: [i8; 3]) -> bool {
        let nearest = depth as f32 > self.depths[pixel];
        if nearest {
            self.depths[pixel] = depth as f32;
            self.normals[pixel] = normal;
        }
        nearest
    }

    /// A veil of black to lay over the colours, thin enough that they still match the bar.
    pub fn veil(&self) -> String {
        const LIGHT: [i8; 3] = [-30, 65, 70];
        const EDGE: u8 = 32;
        let dot = |a: [i8; 3], b: [i8; 3]| (0..3).map(|i| i32::from(a[i]) * i32::from(b[i])).sum::<i32>();
        let width = self.size[0];
        let count = self.depths.len();
        let parted = |a: usize, b: usize| {
            let m = self.normals[a];
            let n = self.normals[b];
            (m != n && dot(m, n) < 7000) || (self.depths[a] - self.depths[b]).abs() > 0.04
        };
        let on_edge = |pixel: usize| {
            (pixel + width < count && parted(pixel, pixel + width))
                || (pixel + 1 < count && parted(pixel, pixel + 1) && pixel % width + 1 < width)
        };
        let shade = |pixel: usize| match self.normals[pixel] {
            _ if on_edge(pixel) => EDGE,
            [0, 0, 0] => 0,
            normal => ((8000 - dot(normal, LIGHT)) / 400).clamp(0, 24) as u8,
        };
        let palette: Vec<_> = (0..EDGE).map(|level| [0, 0, 0, 2 * level]).chain([[0, 0, 0, 170]]).collect();
        png(&(0..count).map(shade).collect::<Vec<_>>(), self.size, &palette)
    }
}
