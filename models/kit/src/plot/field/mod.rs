//! Pictures of a field: a profile in 1D, a section in 2D, and a surface in 3D.

mod colours;
mod marks;
mod raster;
mod relief;
#[cfg(test)]
mod tests;
pub mod triangles;
mod view;
mod window;

use poroform::Mesh;

use super::axis::{Axis, Ruler};
use super::figure::Panel;
use super::scale::Scale;
use super::svg::{Frame, Svg};
use super::{Chart, Series};
pub use marks::Mark;
use relief::Relief;
pub use triangles::Triangle;
use view::View;
pub use window::{Window, dropping};

/// A field that is linear on each triangle, and may jump between them.
pub struct Picture {
    window: Window,
    axis: Axis,
    triangles: Vec<Triangle>,
    /// It takes their place in 1D.
    profile: Option<Chart>,
    marks: Vec<Mark>,
    max_bytes: usize,
}

impl Picture {
    /// `value` takes a cell and one of its local vertices. What `axis` cannot show is grey.
    pub fn new(mesh: &Mesh, axis: Axis, value: impl Fn(usize, usize) -> f64) -> Self {
        if mesh.dim() > 1 {
            return Self::of_triangles(Window::of(mesh), axis, triangles::of_cells(mesh, |_| true, value));
        }
        let profile = Some(profile(mesh, axis.clone(), value));
        Self { profile, ..Self::of_triangles(Window::of(mesh), axis, Vec::new()) }
    }

    /// In a flat window, a later triangle covers an earlier one.
    pub fn of_triangles(window: Window, axis: Axis, triangles: Vec<Triangle>) -> Self {
        Self { window, axis, triangles, profile: None, marks: Vec::new(), max_bytes: 600_000 }
    }

    /// With marks drawn over it.
    pub fn marked(self, marks: &[Mark]) -> Self {
        Self { marks: marks.into(), ..self }
    }

    /// Coarsens the embedded image until it takes no more than this.
    pub fn max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    /// The colour of each pixel, and in 3D the shape of the surface.
    fn paint(&self, view: &View, scale: &Scale, size: [usize; 2]) -> (Vec<u8>, Option<Relief>) {
        let mut pixels = vec![colours::CLEAR; size[0] * size[1]];
        let mut relief = (view.dim == 3).then(|| Relief::new(size));
        let [width, height] = view.size();
        for triangle in &self.triangles {
            let corners = triangle.corners.map(|corner| view.project(corner));
            let flat =
                corners.map(|[x, y, _]| [x / width * size[0] as f64, (1.0 - y / height) * size[1] as f64]);
            let fractions = triangle.values.map(|value| scale.fraction(value));
            let depths = corners.map(|corner| corner[2]);
            let normal = Relief::normal(corners);
            raster::fill(flat, size, |pixel, weights| {
                let mix = |at: [f64; 3]| weights[0] * at[0] + weights[1] * at[1] + weights[2] * at[2];
                if relief.as_mut().is_none_or(|relief| relief.reaches(pixel, mix(depths), normal)) {
                    pixels[pixel] = colours::index(mix(fractions));
                }
            });
        }
        (pixels, relief)
    }

    /// The images to lay in a frame, at two pixels to one of the page's if they are small enough.
    fn images(&self, view: &View, scale: &Scale, frame: Frame) -> Vec<String> {
        let mut density = 2.0;
        loop {
            let size = [frame.width, frame.height].map(|side| ((side * density) as usize).clamp(1, 4000));
            let (pixels, relief) = self.paint(view, scale, size);
            let mut images = vec![raster::png(&pixels, size, &colours::palette())];
            images.extend(relief.map(|relief| relief.veil()));
            let bytes: usize = images.iter().map(String::len).sum();
            if bytes <= self.max_bytes || density < 0.1 {
                return images;
            }
            density *= 0.85 * (self.max_bytes as f64 / bytes as f64).sqrt();
        }
    }
}

fn profile(mesh: &Mesh, axis: Axis, value: impl Fn(usize, usize) -> f64) -> Chart {
    let x = |cell: usize, local: usize| mesh.vertices()[mesh.cell_vertices(cell)[local]][0];
    let ends = |cell: usize| {
        let order = if x(cell, 0) < x(cell, 1) { [0, 1] } else { [1, 0] };
        order.map(|local| (x(cell, local), value(cell, local)))
    };
    let mut cells: Vec<_> = (0..mesh.cell_count()).map(ends).collect();
    cells.sort_by(|a, b| a[0].0.total_cmp(&b[0].0));
    let pieces = cells.chunk_by(|a, b| a[1].0 >= b[0].0);
    let points = pieces.flat_map(|piece| piece.iter().flatten().copied().chain([(f64::NAN, f64::NAN)]));
    Chart::new(Axis::new("x", "m"), axis).series(Series::new("", points))
}

impl Panel for Picture {
    fn description(&self) -> String {
        format!("{} over the mesh", self.axis.name())
    }

    fn draw(&self, svg: &mut Svg, [width, height]: [f64; 2]) -> f64 {
        /// The width of the colour bar with its labels.
        const BAR: f64 = 96.0;
        if let Some(profile) = &self.profile {
            return profile.draw(svg, [width, height]);
        }
        let view = View::new(self.window);
        let solid = view.dim == 3;
        let values = self.triangles.iter().flat_map(|triangle| triangle.values);
        let scale = self.axis.scale(values, 0.0);

        let left = view.ruler(view.dim - 1, height, false).breadth().max(56.0);
        // The last label of the axis at the right reaches towards the bar.
        let overhang = view.ruler(usize::from(solid), height, true).ticks.width();
        let gap = if solid { overhang + 20.0 } else { 0.5 * overhang + 8.0 };
        let depth = if solid { 30.0 } else { Ruler::DEPTH };
        let room = [(width - left - gap - BAR).max(40.0), height - 10.0 - depth];
        let size = view.size();
        let zoom = (room[0] / size[0]).min(room[1] / size[1]);
        let [wide, high] = size.map(|side| (side * zoom).round());
        // Even beside a flat picture, the bar is long enough for its title.
        let tall = high.max(room[1].min(180.0));
        let left = (left + 0.5 * (room[0] - wide)).round();
        let frame = Frame { left, top: (10.0 + 0.5 * (tall - high)).round(), width: wide, height: high };

        for image in self.images(&view, &scale, frame) {
            svg.image(frame, &image);
        }
        view.axes(svg, frame);
        marks::draw(svg, &self.marks, &view, frame);
        let bar = Frame { left: frame.right() + gap, top: 10.0, width: 12.0, height: tall };
        colours::bar(svg, bar, &self.axis, &scale);
        let mut bottom = frame.bottom() + depth;
        if let Some(note) = view.note() {
            bottom += if solid { 10.0 } else { 0.0 };
            svg.push(r##"<g fill="#666" font-style="italic">"##);
            svg.text([frame.at(0.5, 0.0)[0], bottom + 6.0], "middle", &note);
            svg.push("</g>");
            bottom += 16.0;
        }
        bottom.max(bar.bottom() + 24.0)
    }
}
