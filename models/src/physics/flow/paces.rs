//! Sorts the cells by how fast their pressure moves. Steps are judged in each kind of rock, since a thin seal counts for
//! nothing in a norm over the whole mesh.

use std::sync::Arc;

use crate::medium::Domain;

/// Each kind spans this factor in diffusivity, and the last has all that is slower still.
const SPAN: f64 = 100.0;
const KINDS: usize = 8;

pub struct Paces {
    domain: Arc<Domain>,
    /// Cellwise. None where the pressure is not solved for.
    kinds: Vec<Option<usize>>,
    /// Of each kind, over all ranks.
    volumes: [f64; KINDS],
}

impl Paces {
    /// Collective. None if all rock is of one kind.
    pub fn new(domain: &Arc<Domain>) -> Option<Self> {
        let Domain { medium, cells, .. } = &**domain;
        let free = (0..medium.mesh.cell_count()).filter(|&cell| medium.pores.is_free(cell));
        let fastest = free.clone().map(|cell| medium.hydraulic_diffusivity(cell)).fold(0.0, f64::max);
        let fastest = domain.ranks().max(fastest);
        let mut kinds = vec![None; cells.slots.len()];
        for cell in free {
            // A contrast that is typed as a round number must not fall on the edge of a kind.
            let kind = (1.01 * fastest / medium.hydraulic_diffusivity(cell)).log(SPAN) as usize;
            kinds[cells.slots[cell]] = Some(kind.min(KINDS - 1));
        }
        let mut paces = Self { domain: domain.clone(), kinds, volumes: [0.0; KINDS] };
        paces.volumes = paces.integrals(&vec![1.0; cells.slots.len()]);
        (paces.volumes[1..].iter().sum::<f64>() > 0.0).then_some(paces)
    }

    /// Collective. Over each kind, of the square of cellwise values.
    fn integrals(&self, values: &[f64]) -> [f64; KINDS] {
        let mut sums = [0.0; KINDS];
        for ((kind, volume), value) in self.kinds.iter().zip(self.domain.cells.volume.values()).zip(values) {
            kind.iter().for_each(|&kind| sums[kind] += volume * value * value);
        }
        self.domain.ranks().sums(sums)
    }

    /// Collective. The largest root mean square of a pressure in any kind, scaled as its L² norm is.
    pub fn largest(&self, pressure: &[f64]) -> f64 {
        let integrals = self.integrals(&self.domain.cell_pressures(pressure));
        let means = integrals.iter().zip(self.volumes).filter(|&(_, volume)| volume > 0.0);
        let largest = means.map(|(integral, volume)| integral / volume).fold(0.0, f64::max);
        (largest * self.domain.medium.extents.iter().product::<f64>()).sqrt()
    }
}
