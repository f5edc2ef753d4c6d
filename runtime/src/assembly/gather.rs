//! Fills a kernel's input array for a few entities, one to a lane.

use std::ops::Range;
use std::sync::Arc;

use poroform_elements::Point;

use super::domain::{BATCH, Domain, Table};
use super::kernel::{Binding, Input, Kernel, Leg};
use super::transpose::Transposer;
use super::turning::Turning;
use crate::mesh::Mesh;
use crate::simd::Law;
use crate::space::{AnySpace, Flatten as _, NodeMap};

/// The positions of the vertices, as the unknowns of a linear vector field. For each seam there follow those of the
/// original's cell and of the copy's, each moved beside the other.
pub struct Positions(Vec<f64>);

impl Positions {
    pub fn of(mesh: &Mesh) -> Arc<Self> {
        mesh.memo().get(0, || {
            let dim = mesh.dim();
            let homes = NodeMap::continuous(mesh, 1).homes().into_iter();
            let corners =
                homes.flat_map(|(cell, local)| &mesh.vertices()[mesh.cell_vertices(cell)[local]][..dim]);
            let mut all: Vec<_> = corners.copied().collect();
            for seam in mesh.seams() {
                for (facet, sign) in seam.facets.into_iter().zip([1.0, -1.0]) {
                    for &vertex in mesh.cell_vertices(mesh.facet_cells(facet).0) {
                        all.extend(
                            (0..dim).map(|axis| mesh.vertices()[vertex][axis] + sign * seam.shift[axis]),
                        );
                    }
                }
            }
            Self(all)
        })
    }
}

/// One run of the input array.
pub enum Gather<'a> {
    Nodes {
        table: Arc<Table>,
        nodes: &'static [u8],
        values: &'a [f64],
        components: usize,
        turning: Option<Turning>,
    },
    Constant(Vec<f64>),
    Function {
        table: Arc<Table>,
        positions: &'a [f64],
        dim: usize,
        vertex_weights: &'static [f64],
        function: Binding<'a>,
    },
}

pub fn plan<'a>(
    kernel: &Kernel,
    domain: &Domain,
    mesh: &Mesh,
    positions: &'a Positions,
    bindings: &[(&str, Binding<'a>)],
) -> Vec<Gather<'a>> {
    let dim = mesh.dim();
    let vertices = NodeMap::continuous(mesh, 1);
    let gather = |input: &Input| match *input {
        Input::Position(leg) => Gather::Nodes {
            table: if leg.side == 0 {
                domain.table(&vertices, 0)
            } else {
                domain.minus_vertices(mesh, &vertices)
            },
            nodes: leg.nodes,
            values: &positions.0,
            components: dim,
            turning: None,
        },
        Input::Law { .. } => Gather::Constant(Vec::new()),
        Input::Trial(_) => unreachable!("only a matrix-free operator has a vector to read"),
        Input::Field { binding, leg } => {
            let Binding::Field(field) = bindings[binding].1 else {
                unreachable!("the macro binds a field here")
            };
            unknowns(domain, field.space(), leg, field.values())
        }
        Input::Constant { binding } => {
            let mut values = Vec::new();
            match bindings[binding].1 {
                Binding::Scalar(value) => values.push(value),
                Binding::Vector(value) => value.flatten(dim, &mut values),
                Binding::Tensor(value) => value.flatten(dim, &mut values),
                _ => unreachable!("the macro binds a constant here"),
            }
            Gather::Constant(values)
        }
        Input::Function { binding, side, vertex_weights } => Gather::Function {
            table: domain.table(&vertices, side),
            positions: &positions.0,
            dim,
            vertex_weights,
            function: bindings[binding].1,
        },
    };
    kernel.inputs.iter().map(gather).collect()
}

/// The closures that a kernel calls, in its order.
pub fn laws<'a>(kernel: &Kernel, bindings: &[(&str, Binding<'a>)]) -> Vec<&'a dyn Law> {
    let law = |input: &Input| {
        let Input::Law { binding } = *input else { return None };
        let Binding::Law(law) = bindings[binding].1 else { unreachable!("the macro binds a law here") };
        Some(law)
    };
    kernel.inputs.iter().filter_map(law).collect()
}

/// One leg of a vector of the unknowns of a space.
pub fn unknowns<'a>(domain: &Domain, space: &AnySpace, leg: Leg, values: &'a [f64]) -> Gather<'a> {
    let part = &space.parts()[leg.part];
    let table = domain.table(&part.nodes, leg.side);
    Gather::Nodes {
        turning: Turning::of_input(&table, leg.nodes, 0),
        table,
        nodes: leg.nodes,
        values: &values[part.unknowns()],
        components: part.components,
    }
}

impl Gather<'_> {
    /// Fills the first slots, and returns how many.
    #[inline(always)]
    pub fn fill<const W: usize>(&self, entities: Range<usize>, slots: &mut [[f64; W]]) -> usize {
        match self {
            Self::Nodes { table, nodes, values, components, turning } => {
                let lanes = table.lanes(entities.start, nodes);
                match components {
                    1 => copy::<W, 1>(lanes, values, slots),
                    2 => copy::<W, 2>(lanes, values, slots),
                    3 => copy::<W, 3>(lanes, values, slots),
                    4 => copy::<W, 4>(lanes, values, slots),
                    9 => copy::<W, 9>(lanes, values, slots),
                    _ => copy_any(lanes, values, *components, slots),
                }
                if let Some(turning) = turning {
                    turning.apply(entities.start, slots);
                }
                nodes.len() * components
            }
            Self::Constant(values) => {
                slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = [value; W]);
                values.len()
            }
            &Self::Function { ref table, positions, dim, vertex_weights, function } => {
                let mut filled = 0;
                for (lane, entity) in entities.enumerate() {
                    filled = 0;
                    for weights in vertex_weights.chunks_exact(table.per_entity) {
                        let mut point = [0.0; 3];
                        for (vertices, weight) in table.batch_of(entity).iter().zip(weights) {
                            let vertex = vertices[entity % BATCH];
                            point
                                .iter_mut()
                                .zip(&positions[vertex as usize * dim..][..dim])
                                .for_each(|(sum, x)| *sum += weight * x);
                        }
                        call(function, point, dim, |value| {
                            slots[filled][lane] = value;
                            filled += 1;
                        });
                    }
                }
                filled
            }
        }
    }
}

/// An absent node is past the end of the values, and reads as zero.
#[inline(always)]
fn copy<'a, const W: usize, const C: usize>(
    lanes: impl Iterator<Item = &'a [u32; W]>,
    values: &[f64],
    slots: &mut [[f64; W]],
) {
    let transposer = Transposer::<W>::new();
    for (slots, nodes) in slots.as_chunks_mut::<C>().0.iter_mut().zip(lanes) {
        if let Some(transposer) = transposer
            && transposer.gather(values, nodes, slots)
        {
            continue;
        }
        for (lane, &node) in nodes.iter().enumerate() {
            let components = values.as_chunks::<C>().0.get(node as usize).unwrap_or(&[0.0; C]);
            slots.iter_mut().zip(components).for_each(|(slot, &value)| slot[lane] = value);
        }
    }
}

#[inline(never)]
fn copy_any<'a, const W: usize>(
    lanes: impl Iterator<Item = &'a [u32; W]>,
    values: &[f64],
    components: usize,
    slots: &mut [[f64; W]],
) {
    for (slots, nodes) in slots.chunks_exact_mut(components).zip(lanes) {
        for (component, slot) in slots.iter_mut().enumerate() {
            *slot =
                nodes.map(|node| values.get(node as usize * components + component).copied().unwrap_or(0.0));
        }
    }
}

fn call(function: Binding, point: Point, dim: usize, mut each: impl FnMut(f64)) {
    match function {
        Binding::ScalarFunction(function) => each(function(point)),
        Binding::VectorFunction(function) => function(point)[..dim].iter().copied().for_each(each),
        Binding::TensorFunction(function) => {
            function(point)[..dim].iter().flat_map(|row| &row[..dim]).copied().for_each(each)
        }
        _ => unreachable!("the macro binds a function here"),
    }
}
