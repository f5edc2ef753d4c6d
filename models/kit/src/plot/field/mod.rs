//! Pictures of a field on a mesh: a profile in 1D, a section in 2D, and the outer surface in 3D.

mod colours;
mod raster;
mod relief;
#[cfg(test)]
mod tests;
mod view;

use poroform::Mesh;

use super::axis::{Axis, Ruler};
use super::figure::Panel;
use super::scale::Scale;
use super::svg::{Frame, Svg};
use super::{Chart, Series};
use relief::Relief;
use view::View;
pub use view::bounds;

/// A triangle to paint: a cell, and three of its local vertices.
type Face = (usize, [u8; 3]);

/// A field that is linear on each cell, and may jump between cells.
pub struct Picture<'a> {
    mesh: &'a Mesh,
    axis: Axis,
    value: Box<dyn Fn(usize, usize) -> f64 + 'a>,
    max_bytes: usize,
}

impl<'a> Picture<'a> {
    /// `value` takes a cell and one of its local vertices. What `axis` cannot show is grey.
    pub fn new(mesh: &'a Mesh, axis: Axis, value: impl Fn(usize, usize) -> f64 + 'a) -> Self {
        Self { mesh, axis, value: Box::new(value), max_bytes: 600_000 }
    }

    /// Coarsens the embedded image until it takes no more than this.
    pub fn max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    fn profile(&self) -> Chart {
        let x = |cell: usize, local: usize| self.mesh.vertices()[self.mesh.cell_vertices(cell)[local]][0];
        let ends = |cell: usize| {
            let order = if x(cell, 0) < x(cell, 1) { [0, 1] } else { [1, 0] };
            order.map(|local| (x(cell, local), (self.value)(cell, local)))
        };
        let mut cells: Vec<_> = (0..self.mesh.cell_count()).map(ends).collect();
        cells.sort_by(|a, b| a[0].0.total_cmp(&b[0].0));
        let pieces = cells.chunk_by(|a, b| a[1].0 >= b[0].0);
        let points = pieces.flat_map(|piece| piece.iter().flatten().copied().chain([(f64::NAN, f64::NAN)]));
        Chart::new(Axis::new("x", "m"), self.axis.clone()).series(Series::new("", points))
    }

    /// The cells in 2D and the outer facets in 3D, cut into triangles.
    fn faces(&self) -> Vec<Face> {
        let mesh = self.mesh;
        let fan = |cell: usize, around: [u8; 4], count: usize| {
            (2..count).map(move |k| (cell, [around[0], around[k - 1], around[k]]))
        };
        if mesh.dim() == 2 {
            let count = mesh.cell_kind().vertex_count();
            return (0..mesh.cell_count()).flat_map(|cell| fan(cell, [0, 1, 2, 3], count)).collect();
        }
        let triangles = |&facet: &usize| {
            let cell = mesh.facet_cells(facet).0;
            let mut around = [0; 4];
            for (local, vertex) in around.iter_mut().zip(mesh.facet_vertices(facet)) {
                *local = mesh.cell_vertices(cell).iter().take_while(|&&other| other != vertex).count() as u8;
            }
            fan(cell, around, mesh.cell_kind().facet_vertex_count())
        };
        mesh.boundary().indices().iter().flat_map(triangles).collect()
    }

    /// The colour of each pixel, and in 3D the shape of the surface.
    fn paint(
        &self,
        faces: &[Face],
        view: &View,
        scale: &Scale,
        size: [usize; 2],
    ) -> (Vec<u8>, Option<Relief>) {
        let mut pixels = vec![colours::CLEAR; size[0] * size[1]];
        let mut relief = (self.mesh.dim() == 3).then(|| Relief::new(size));
        let points: Vec<_> = self.mesh.vertices().iter().map(|&point| view.project(point)).collect();
        let [width, height] = view.size();
        for &(cell, locals) in faces {
            let corners = locals.map(|local| points[self.mesh.cell_vertices(cell)[usize::from(local)]]);
            let flat =
                corners.map(|[x, y, _]| [x / width * size[0] as f64, (1.0 - y / height) * size[1] as f64]);
            let fractions = locals.map(|local| scale.fraction((self.value)(cell, local.into())));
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
    fn images(&self, faces: &[Face], view: &View, scale: &Scale, frame: Frame) -> Vec<String> {
        let mut density = 2.0;
        loop {
            let size = [frame.width, frame.height].map(|side| ((side * density) as usize).clamp(1, 4000));
            let (pixels, relief) = self.paint(faces, view, scale, size);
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

impl Panel for Picture<'_> {
    fn description(&self) -> String {
        format!("{} over the mesh", self.axis.name())
    }

    fn draw(&self, svg: &mut Svg, [width, height]: [f64; 2]) -> f64 {
        /// The width of the colour bar with its labels.
        const BAR: f64 = 96.0;
        if self.mesh.dim() == 1 {
            return self.profile().draw(svg, [width, height]);
        }
        let view = View::new(self.mesh);
        let faces = self.faces();
        let solid = self.mesh.dim() == 3;
        let values = faces.iter().flat_map(|&(cell, locals)| locals.map(|i| (self.value)(cell, i.into())));
        let scale = self.axis.scale(values, 0.0);

        let left = view.ruler(self.mesh.dim() - 1, height, false).breadth().max(56.0);
        // The last label of the axis at the right reaches towards the bar.
        let overhang = view.ruler(usize::from(solid), height, true).ticks.width();
        let gap = if solid { overhang + 20.0 } else { 0.5 * overhang + 8.0 };
        let depth = if solid { 30.0 } else { Ruler::DEPTH };
        let room = [(width - left - gap - BAR).max(40.0), height - 10.0 - depth];
        let size = view.size();
        let zoom = (room[0] / size[0]).min(room[1] / size[1]);
        let [wide, high] = size.map(|side| (side * zoom).round());
        // Even beside a flat picture, the bar is long enough for its title.
        let tall = high.max(room[1].min(150.0));
        let left = (left + 0.5 * (room[0] - wide)).round();
        let frame = Frame { left, top: (10.0 + 0.5 * (tall - high)).round(), width: wide, height: high };

        for image in self.images(&faces, &view, &scale, frame) {
            svg.image(frame, &image);
        }
        view.axes(svg, frame);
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
