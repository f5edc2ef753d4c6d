//! Fields from closures, and from fields of other spaces and meshes.

use poroform_elements::{Point, families, reference};

use super::on_cell::padded;
use super::value::Flatten as _;
use super::{ABSENT, AnyField, Element, Field, RT, Space, SpacePart};
use crate::mesh::Mesh;
use crate::{Error, Result};

/// A sample is looked for this share of the way to the middle of its cell, which picks the right side of a jump.
const INWARD: f64 = 1e-6;

/// Appends the entries of a value, from a cell and a reference point in it.
type Sample<'a> = &'a mut dyn FnMut(usize, Point, &mut Vec<f64>);

impl<E: Element> Space<E> {
    /// The field that equals `function` at the nodes, or has its moments on facets and edges. An enrichment is left
    /// at zero, and `Real` takes the mean over the middles of the cells, by volume.
    pub fn interpolate(&self, mut function: impl FnMut(Point) -> E::Value) -> Field<E> {
        let mut field = self.zero();
        let mesh = self.mesh();
        let dim = self.mesh().dim();
        field.fill_members(|parts| &parts[0], &mut |cell, at, entries| {
            function(mesh.to_physical(cell, at)).flatten(dim, entries)
        });
        field
    }

    /// The field that is constant on each cell, from the cell's number. An enriched space holds it in
    /// its discontinuous part; a continuous one takes at each node the value of the first cell there.
    pub fn per_cell(&self, mut value: impl FnMut(usize) -> E::Value) -> Field<E> {
        let mut field = self.zero();
        let dim = self.mesh().dim();
        field.fill_members(
            |parts| parts.iter().find(|part| part.part.family.is_broken()).unwrap_or(&parts[0]),
            &mut |cell, _, entries| value(cell).flatten(dim, entries),
        );
        field
    }

    /// Interpolates a field of another mesh, or of another element. It is exact if this space has room for each of the
    /// field's parts, as after [refining](Mesh::refine).
    ///
    /// The field is extended by up to a quarter of a cell beyond its mesh. A node that is further out is an error.
    pub fn transfer<F: Element<Value = E::Value>>(&self, field: &Field<F>) -> Result<Field<E>> {
        let mut moved = self.zero();
        moved.take_values_of(field).map(|()| moved)
    }
}

impl Space<RT<1>> {
    /// The field with given fluxes: `outflow(cell, facet)` is what leaves a cell through one of its facets. Unless the
    /// space is cut there, it is asked of one of a facet's cells only.
    pub fn per_facet(&self, mut outflow: impl FnMut(usize, usize) -> f64) -> Field<RT<1>> {
        let mut field = self.zero();
        let mesh = self.mesh();
        let part = &self.parts()[0];
        let facets = 0..reference::facets(mesh.cell_kind()).len() as u8;
        let locals: Vec<_> = facets.flat_map(|facet| part.nodes.on_facet(facet)).collect();
        for (cell, local) in part.nodes.homes() {
            let Some((facet, _)) = mesh.cell_facets(cell).zip(&locals).find(|(_, own)| **own == local) else {
                continue;
            };
            let sign = if mesh.facet_cells(facet).0 == cell { 1.0 } else { -1.0 };
            for sampling in part.on_cell(mesh, cell).samplings(|nodes| nodes.start == local) {
                for (node, of_normal) in
                    sampling.moments(&vec![mesh.facet_normal(facet); sampling.points.len()])
                {
                    field.values_mut()[node as usize] =
                        sign * of_normal.signum() * outflow(cell, mesh.listed_facet(facet));
                }
            }
        }
        field
    }
}

impl AnyField {
    /// Sets one part of each member, from the entries of all members.
    fn fill_members(&mut self, choose: fn(&[SpacePart]) -> &SpacePart, sample: Sample) {
        let space = self.space().clone();
        let mut first = 0;
        for parts in space.members() {
            self.fill(choose(parts), first, sample);
            first += parts[0].part.entries(space.mesh().cell_kind());
        }
    }

    /// Sets a part from the entries that start at `first`, with each node as its first cell sees it.
    fn fill(&mut self, part: &SpacePart, first: usize, sample: Sample) {
        let mesh = &self.space().mesh().clone();
        let kind = mesh.cell_kind();
        let own = first..first + part.part.entries(kind);
        if part.part.family == families::REAL {
            return part.store(kind, &mean(mesh, sample)[own], &mut self.values_mut()[part.unknowns()]);
        }
        let mut entries = Vec::new();
        for (node, (cell, local)) in (0..).zip(part.nodes.homes()) {
            if !part.part.family.is_mapped() {
                entries.clear();
                sample(cell, part.nodes.basis.nodes()[local], &mut entries);
                part.store(kind, &entries[own.clone()], &mut self.values_mut()[part.node_unknowns(node)]);
                continue;
            }
            for sampling in part.on_cell(mesh, cell).samplings(|nodes| nodes.start == local) {
                let vector = |&at: &Point| {
                    entries.clear();
                    sample(cell, at, &mut entries);
                    padded(&entries[own.clone()])
                };
                let vectors: Vec<_> = sampling.points.iter().map(vector).collect();
                for (node, moment) in sampling.moments(&vectors) {
                    self.values_mut()[part.start + node as usize] = moment;
                }
            }
        }
    }

    fn take_values_of(&mut self, source: &AnyField) -> Result<()> {
        let space = self.space().clone();
        let from = source.space();
        [&space, from]
            .iter()
            .try_for_each(|space| space.require_cells("`transfer`", "use an `expression`"))?;
        if from.mesh().dim() != space.mesh().dim() {
            return Err(Error::invalid("the meshes of the field and the space differ in dimension"));
        }
        if from.mesh().distribution().is_some() && !from.mesh().is(space.mesh()) {
            return Err(Error::invalid("a field of a distributed mesh cannot be moved to another mesh"));
        }
        for (parts, source_parts) in space.members().zip(from.members()) {
            let [continuous, enrichment] = parts else {
                self.transfer_part(&parts[0], source, source_parts)?;
                continue;
            };
            let smooth = match source_parts {
                [smooth @ .., jumps] if holds(enrichment, space.mesh(), source, jumps) => smooth,
                all => all,
            };
            if !smooth.is_empty() {
                self.transfer_part(continuous, source, smooth)?;
            }
            self.transfer_part(enrichment, source, source_parts)?;
            self.subtract_from(enrichment, continuous);
        }
        space.synchronize(self.values_mut());
        Ok(())
    }

    fn transfer_part(
        &mut self,
        part: &SpacePart,
        source: &AnyField,
        source_parts: &[SpacePart],
    ) -> Result<()> {
        let mesh = &self.space().mesh().clone();
        let from = source.space().mesh();
        let mut outside = None;
        self.fill(part, 0, &mut |cell, at, entries| {
            let found = place_in(from, mesh, cell, at);
            if found.is_none() {
                outside.get_or_insert(mesh.to_physical(cell, at));
            }
            let (cell, at) = found.unwrap_or_default();
            source.append_entries(source_parts, cell, at, entries);
        });
        outside.map_or(Ok(()), |point| {
            Err(Error::invalid(format!("the point {:?} is outside the field's mesh", &point[..mesh.dim()])))
        })
    }

    /// Takes from each node of a part what another has there.
    fn subtract_from(&mut self, part: &SpacePart, other: &SpacePart) {
        let kind = self.space().mesh().cell_kind();
        let mut share = vec![0.0; part.components];
        let mut entries = Vec::new();
        for (node, (cell, local)) in (0..).zip(part.nodes.homes()) {
            let at = part.nodes.basis.nodes()[local];
            entries.clear();
            self.append_entries(std::slice::from_ref(other), cell, at, &mut entries);
            part.store(kind, &entries, &mut share);
            let unknowns = &mut self.values_mut()[part.node_unknowns(node)];
            unknowns.iter_mut().zip(&share).for_each(|(unknown, share)| *unknown -= share);
        }
    }
}

/// Updated cell by cell, so that a constant stays exact.
fn mean(mesh: &Mesh, sample: Sample) -> Vec<f64> {
    let mut mean = Vec::new();
    let mut volume = 0.0;
    for cell in 0..mesh.cell_count() {
        let mut entries = Vec::new();
        sample(cell, reference::centre(mesh.cell_kind()), &mut entries);
        mean.resize(entries.len(), 0.0);
        volume += mesh.cell_volume(cell);
        let share = mesh.cell_volume(cell) / volume;
        mean.iter_mut().zip(entries).for_each(|(mean, entry)| *mean += share * (entry - *mean));
    }
    mean
}

/// Whether an enrichment has room for a discontinuous part of a field.
fn holds(enrichment: &SpacePart, mesh: &Mesh, source: &AnyField, jumps: &SpacePart) -> bool {
    if [enrichment, jumps].iter().any(|part| part.part.family != families::DG)
        || jumps.part.degree > enrichment.part.degree
    {
        return false;
    }
    let centre = reference::centre(mesh.cell_kind());
    let mut plain = (0..mesh.cell_count()).filter(|&cell| enrichment.nodes.of(cell).contains(&ABSENT));
    let loses_some = plain.any(|cell| {
        let (cell, _) = place_in(source.space().mesh(), mesh, cell, centre).unwrap_or_default();
        let nodes = jumps.nodes.of(cell).iter().filter(|&&node| node != ABSENT);
        nodes.flat_map(|&node| jumps.node_unknowns(node)).any(|unknown| source.values()[unknown] != 0.0)
    });
    mesh.communicator().max(f64::from(loses_some)) == 0.0
}

/// The cell and the reference point in one mesh of such a place in another.
fn place_in(mesh: &Mesh, other: &Mesh, cell: usize, at: Point) -> Option<(usize, Point)> {
    if mesh.is(other) {
        return Some((cell, at));
    }
    let centre = reference::centre(other.cell_kind());
    let inside = [0, 1, 2].map(|i| at[i] + INWARD * (centre[i] - at[i]));
    let found = mesh.nearest_cell(other.to_physical(cell, inside))?;
    Some((found, mesh.to_reference(found, other.to_physical(cell, at))?))
}
