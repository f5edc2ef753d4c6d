//! The pictures that are no skin of the mesh: a map, slices, and facets.

use poroform::{Mesh, Point};

use super::framing::Framing;
use super::slicing::{self, Plane, Sample};
use crate::error::Result;
use crate::model::{FacetValues, Fields, Model, Pictured};
use crate::plot::{Mark, Triangle, Window, dropping, number};
use crate::report::{Gallery, Sheet};

/// The axis that points up in 3D, and out of a 2D mesh.
const Z: usize = 2;
/// A vertical slice shows the paths that come within this share of the focus's breadth.
const NEARBY: f64 = 0.05;
/// In 2D, facets are drawn as wide as this share of the window.
const RIBBON: f64 = 0.012;

struct Scene<'a> {
    part: &'a Mesh,
    fields: &'a Fields,
    framing: &'a Framing,
    /// Only rank 0 has them.
    facets: Option<&'a FacetValues>,
}

/// Collective, though only those of rank 0 are whole.
pub fn galleries<M: Model>(
    part: &Mesh,
    fields: &Fields,
    framing: &Framing,
    facets: Option<&FacetValues>,
) -> Result<Vec<Gallery>> {
    let scene = Scene { part, fields, framing, facets };
    let mut letters = M::FACET_SERIES.chars();
    let of_facets = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    Ok(vec![
        Gallery {
            heading: fields.map.as_ref().map_or("", |map| map.output.title).into(),
            sheets: scene.map()?,
        },
        Gallery { heading: "Slices".into(), sheets: scene.slices()? },
        Gallery { heading: of_facets, sheets: scene.facets() },
    ])
}

/// For the pictures of the mesh itself.
pub fn marks_on_mesh(mesh: &Mesh, fields: &Fields, facets: Option<&FacetValues>) -> Vec<Mark> {
    let mut marks = Vec::new();
    if let Some(facets) = facets.filter(|_| mesh.dim() == 2) {
        let ends = |&facet: &usize| corners(mesh, facet).try_into().ok();
        marks.push(Mark { name: None, segments: facets.set.indices().iter().filter_map(ends).collect() });
    }
    marks.extend(fields.paths.iter().map(|(name, points)| path_mark(name, points, Z)));
    marks
}

fn corners(mesh: &Mesh, facet: usize) -> Vec<Point> {
    mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]).collect()
}

fn path_mark(name: &str, points: &[Point], axis: usize) -> Mark {
    let seen = points.iter().map(|&point| dropping(axis, point));
    let next = seen.clone().skip(usize::from(points.len() > 1));
    Mark { name: Some(name.into()), segments: seen.zip(next).map(<[Point; 2]>::from).collect() }
}

impl Scene<'_> {
    /// Along the longer side of the focus.
    fn vertical_plane(&self) -> Plane {
        let axis = usize::from(self.framing.near.size(0) >= 0.8 * self.framing.near.size(1));
        Plane { axis, level: self.framing.centre[axis] }
    }

    fn place(&self, plane: Plane) -> String {
        format!("at {} = {} m", self.framing.near.names[plane.axis], number(plane.level, 4))
    }

    /// The traces of the facets in a plane, and the paths that it shows.
    fn marks_in(&self, plane: Plane) -> Vec<Mark> {
        let mut marks = Vec::new();
        if let Some(FacetValues { set, .. }) = self.facets {
            let trace = |&facet: &usize| <[Point; 2]>::try_from(plane.crossings(set.mesh(), facet)).ok();
            let segments =
                set.indices().iter().filter_map(trace).map(|ends| ends.map(|end| dropping(plane.axis, end)));
            marks.push(Mark { name: None, segments: segments.collect() });
        }
        let reach = NEARBY * self.framing.near.size(plane.axis);
        let is_near = |point: &Point| plane.axis == Z || (point[plane.axis] - plane.level).abs() <= reach;
        let shown = self.fields.paths.iter().filter(|(_, points)| points.iter().any(is_near));
        marks.extend(shown.map(|(name, points)| path_mark(name, points, plane.axis)));
        marks
    }

    /// The focus as a box, for a picture in which it is small.
    fn outline(&self, axis: usize) -> Vec<Mark> {
        let [[left, right], [low, high], _] = self.framing.near.without(axis).bounds;
        let ring = [[left, low, 0.0], [right, low, 0.0], [right, high, 0.0], [left, high, 0.0]];
        let segments = (0..4).map(|side| [ring[side], ring[(side + 1) % 4]]).collect();
        vec![Mark { name: None, segments }]
    }

    fn slices(&self) -> Result<Vec<Sheet>> {
        let Self { part, framing, .. } = *self;
        if part.dim() < 3 {
            return Ok(Vec::new());
        }
        let nodal: Vec<_> = self.fields.pictured().into_iter().filter(Pictured::is_nodal).collect();
        let samples: Vec<_> =
            nodal.iter().map(|field| Box::new(|cell, point| field.at(part, cell, point)) as Sample).collect();
        let mut by_field: Vec<Vec<Sheet>> = nodal.iter().map(|_| Vec::new()).collect();
        for plane in [Plane { axis: Z, level: framing.centre[Z] }, self.vertical_plane()] {
            let window = framing.near.without(plane.axis);
            let polygons =
                |cell| if framing.holds(cell) { vec![plane.section(part, cell)] } else { Vec::new() };
            let sampled = slicing::sample(part, window, plane.axis, polygons, &samples)?;
            for ((field, triangles), sheets) in nodal.iter().zip(sampled).zip(&mut by_field) {
                let marks = self.marks_in(plane);
                sheets.push(Sheet {
                    output: field.output,
                    place: self.place(plane),
                    window,
                    triangles,
                    marks,
                });
            }
        }
        Ok(by_field.into_iter().flatten().collect())
    }

    /// From above in 3D, and in a section if the focus lies below the surface.
    fn map(&self) -> Result<Vec<Sheet>> {
        let Self { part, framing, .. } = *self;
        let Some(map) = &self.fields.map else { return Ok(Vec::new()) };
        let sheet =
            |axis: usize, place: String, polygons: &dyn Fn(usize) -> Vec<Vec<Point>>| -> Result<Sheet> {
                let window = framing.wide.without(axis);
                let samples = [Box::new(|cell, point| map.at(cell, point)) as Sample];
                let triangles = slicing::sample(part, window, axis, polygons, &samples)?.remove(0);
                let marks = match framing.has_focus() {
                    true => self.outline(axis),
                    false => self.marks_in(Plane { axis, level: framing.centre[axis] }),
                };
                Ok(Sheet { output: map.output, place, window, triangles, marks })
            };
        let mut sheets = Vec::new();
        if part.dim() == 3 {
            let boundary = part.boundary();
            let is_on_top = |&facet: &usize| boundary.contains(facet) && part.facet_normal(facet)[Z] > 0.3;
            let tops =
                |cell| part.cell_facets(cell).filter(is_on_top).map(|facet| corners(part, facet)).collect();
            sheets.push(sheet(Z, "at the top of the mesh".into(), &tops)?);
        }
        if framing.has_focus() && part.dim() == 3 {
            let plane = self.vertical_plane();
            sheets.push(sheet(plane.axis, self.place(plane), &|cell| vec![plane.section(part, cell)])?);
        } else if framing.has_focus() && part.dim() == 2 {
            let whole =
                |cell| vec![part.cell_vertices(cell).iter().map(|&vertex| part.vertices()[vertex]).collect()];
            sheets.push(sheet(Z, "up to the surface".into(), &whole)?);
        }
        Ok(sheets)
    }

    fn facets(&self) -> Vec<Sheet> {
        let Some(FacetValues { set, arrays }) = self.facets.filter(|_| self.part.dim() > 1) else {
            return Vec::new();
        };
        let mesh = set.mesh();
        let points: Vec<_> = set.indices().iter().flat_map(|&facet| corners(mesh, facet)).collect();
        let mut window = Window::around(mesh.dim(), points.iter().copied());
        for ([low, high], [near_low, near_high]) in window.bounds.iter_mut().zip(self.framing.near.bounds) {
            *low = low.min(near_low);
            *high = high.max(near_high);
        }
        let polygon = |facet: usize| match corners(mesh, facet)[..] {
            [a, b] => ribbon(a, b, &window),
            ref polygon => polygon.to_vec(),
        };
        let sheet = |(output, values): &(_, Vec<f64>)| {
            let mut triangles = Vec::new();
            for (&facet, &value) in set.indices().iter().zip(values) {
                let polygon = polygon(facet);
                let fan = (2..polygon.len()).map(|next| [polygon[0], polygon[next - 1], polygon[next]]);
                triangles.extend(fan.map(|corners| Triangle { corners, values: [value; 3] }));
            }
            let marks = self.fields.paths.iter().map(|(name, points)| path_mark(name, points, Z)).collect();
            Sheet { output: *output, place: String::new(), window, triangles, marks }
        };
        arrays
            .iter()
            .filter(|(output, values)| output.is_shown && values.len() == set.len())
            .map(sheet)
            .collect()
    }
}

/// A segment, made broad enough to have a colour.
fn ribbon(a: Point, b: Point, window: &Window) -> Vec<Point> {
    let [x, y] = [0, 1].map(|axis| (b[axis] - a[axis]) / window.size(axis));
    let half = RIBBON / x.hypot(y);
    let aside = [-half * y * window.size(0), half * x * window.size(1), 0.0];
    [(a, 1.0), (b, 1.0), (b, -1.0), (a, -1.0)]
        .map(|(end, side)| [0, 1, 2].map(|i| end[i] + side * aside[i]))
        .into()
}
