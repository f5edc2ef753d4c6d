//! The rock of each cell, from `[[material]]` entries of which the later override the earlier.

use super::Fluid;
use super::domain::Domain;
use crate::case::{CellReader, InputError, Item, Range, Result};
use crate::values::units::Measure;
use crate::values::words::figure;

type Tensor = [[f64; 3]; 3];

/// One value for each cell, in the mesh's order.
#[derive(Clone, Debug)]
pub(crate) struct Rock {
    pub bulk_modulus: Vec<f64>,
    pub poisson_ratio: Vec<f64>,
    pub biot_coefficient: Vec<f64>,
    /// Positive if there is alteration. Otherwise some cells, but not all, may have none.
    pub porosity: Vec<f64>,
    /// Zero where neither given nor needed.
    pub grain_density: Vec<f64>,
    /// Symmetric and positive definite, padded with zeros.
    pub permeability: Vec<Tensor>,
}

/// The entries of a case, each with its cells.
pub(super) struct Materials<'a> {
    pub domain: &'a Domain,
    root: &'a Item<'a>,
    entries: Vec<(Item<'a>, Vec<usize>)>,
}

/// A value, and the cells in which no later entry overrides it.
pub(super) struct Layer<'a> {
    pub item: Item<'a>,
    /// Whether it is under the second of two rival keys.
    is_rival: bool,
    pub cells: Vec<usize>,
}

impl<'a> Materials<'a> {
    pub fn select(root: &'a Item<'a>, domain: &'a Domain) -> Result<Self> {
        let entries = root
            .repeated("material")
            .into_iter()
            .map(|entry| domain.cells(&entry).map(|cells| (entry, cells)));
        Ok(Self { domain, root, entries: entries.collect::<Result<_>>()? })
    }

    /// The layers of one key, or of two that give the same property.
    pub fn layers(&self, keys: &[&str]) -> Result<Vec<Layer<'a>>> {
        let mut layers = Vec::new();
        let mut taken = vec![false; self.domain.mesh.cell_count()];
        for (entry, cells) in self.entries.iter().rev() {
            let given = match *keys {
                [first, second] => entry.either([first, second])?,
                _ => entry.get(keys[0]).map(|item| (0, item)),
            };
            if let Some((index, item)) = given {
                let cells = cells.iter().copied().filter(|&cell| !std::mem::replace(&mut taken[cell], true));
                layers.push(Layer { item, is_rival: index == 1, cells: cells.collect() });
            }
        }
        layers.reverse();
        Ok(layers)
    }

    /// As [`Self::layers`], for a property that every cell needs.
    fn covering(&self, keys: &[&str], reader: &CellReader) -> Result<Vec<Layer<'a>>> {
        let layers = self.layers(keys)?;
        let mesh = &self.domain.mesh;
        let mut bare = vec![true; mesh.cell_count()];
        layers.iter().flat_map(|layer| &layer.cells).for_each(|&cell| bare[cell] = false);
        let Some(cell) = bare.iter().position(|&bare| bare) else { return Ok(layers) };
        let has_cell = |cells: &[usize]| cells.binary_search(&cell).is_ok();
        let entry = self.entries.iter().find(|entry| has_cell(&entry.1));
        let lack = if entry.is_some() { format!("`{}`", keys.join("` or `")) } else { "material".into() };
        let count = bare.iter().filter(|&&bare| bare).count();
        let total = bare.len();
        let mut cause =
            format!("{count} of {total} cells have no {lack}; the first is {}", reader.describe(cell));
        cause.extend(
            mesh.cell_groups()
                .find(|group| has_cell(group.members()))
                .map(|group| format!(", in group {group}")),
        );
        let remedy = match (entry, keys[0]) {
            (None, _) => "add a [[material]] for them; one with no `region` or `where` covers all cells",
            (_, "grain_density") => "gravity needs it: add it to a [[material]] that covers them",
            _ => "add it to a [[material]] that covers them",
        };
        Err(entry.or(self.entries.first()).map_or(self.root, |entry| &entry.0).error(cause, remedy))
    }
}

/// The value of each cell, or zero where no layer gives one. `kinds` are those of the key and of its rival.
fn fill(
    layers: &[Layer],
    reader: &mut CellReader,
    count: usize,
    kinds: &[(Measure, Range)],
) -> Result<Vec<f64>> {
    let mut all = vec![0.0; count];
    for layer in layers {
        let (measure, range) = kinds[usize::from(layer.is_rival)];
        let values = reader.read(&layer.item, measure, range, &layer.cells)?;
        layer.cells.iter().zip(values).for_each(|(&cell, value)| all[cell] = value);
    }
    Ok(all)
}

fn rival_cells<'a>(layers: &'a [Layer]) -> impl Iterator<Item = usize> + 'a {
    layers.iter().filter(|layer| layer.is_rival).flat_map(|layer| layer.cells.iter().copied())
}

fn blame(layers: &[Layer], cell: usize, cause: String, remedy: &str) -> InputError {
    let layer = layers.iter().find(|layer| layer.cells.contains(&cell));
    layer.expect("the layers cover every cell").item.error(cause, remedy)
}

impl Rock {
    pub(super) fn read(
        materials: &Materials,
        reader: &mut CellReader,
        fluid: &Fluid,
        has_gravity: bool,
    ) -> Result<Self> {
        const MODULUS: (Measure, Range) = (Measure::PRESSURE, Range::POSITIVE);
        let ratio = |holds, wording| (Measure::RATIO, Range { holds, wording });
        let count = materials.domain.mesh.cell_count();
        let mut property = |keys: &[&str], kinds: &[(Measure, Range)], required| {
            let layers = if required { materials.covering(keys, reader)? } else { materials.layers(keys)? };
            fill(&layers, reader, count, kinds).map(|values| (layers, values))
        };
        let (stiffness, mut bulk_modulus) =
            property(&["bulk_modulus", "young_modulus"], &[MODULUS; 2], true)?;
        let poisson = ratio(|v| v > -1.0 && v < 0.5, "above -1 and below 0.5");
        let (_, poisson_ratio) = property(&["poisson_ratio"], &[poisson], true)?;
        let biot = ratio(|v| (0.0..=1.0).contains(&v), "from 0 to 1");
        let (coupling, mut biot_coefficient) =
            property(&["biot_coefficient", "grain_modulus"], &[biot, MODULUS], true)?;
        let pores = ratio(|v| (0.0..1.0).contains(&v), "a fraction, at least 0 and below 1");
        let (pores, porosity) = property(&["porosity"], &[pores], true)?;
        let (_, grain_density) =
            property(&["grain_density"], &[(Measure::DENSITY, Range::POSITIVE)], has_gravity)?;

        rival_cells(&stiffness)
            .for_each(|cell| bulk_modulus[cell] /= 3.0 * (1.0 - 2.0 * poisson_ratio[cell]));
        for cell in rival_cells(&coupling) {
            let bulk = bulk_modulus[cell];
            let grains = biot_coefficient[cell];
            if grains < bulk {
                let place = reader.describe(cell);
                let [grains, bulk] = [grains, bulk].map(figure);
                let cause =
                    format!("in {place}, the grain modulus {grains} Pa is below the bulk modulus {bulk} Pa");
                return Err(blame(&coupling, cell, cause, "grains are stiffer than the rock that they make"));
            }
            biot_coefficient[cell] = 1.0 - bulk / grains;
        }
        if porosity.iter().all(|&porosity| porosity == 0.0) {
            return Err(blame(
                &pores,
                0,
                "the porosity is 0 in every cell".into(),
                "give a positive porosity",
            ));
        }
        let mut permeability = vec![[[0.0; 3]; 3]; count];
        for layer in materials.covering(&["permeability"], reader)? {
            read_permeability(&layer, reader, materials.domain.scope.dim, &mut permeability)?;
        }

        let rock =
            Self { bulk_modulus, poisson_ratio, biot_coefficient, porosity, grain_density, permeability };
        if let Some(cell) =
            (0..count).find(|&cell| rock.storage(cell, fluid) < -1e-12 / rock.bulk_modulus[cell])
        {
            let [alpha, phi] = [rock.biot_coefficient[cell], rock.porosity[cell]].map(figure);
            let place = reader.describe(cell);
            let cause = format!(
                "in {place}, the storage is negative: Biot's coefficient {alpha} is below the porosity {phi}"
            );
            return Err(blame(&coupling, cell, cause, "Biot's coefficient lies between the porosity and 1"));
        }
        Ok(rock)
    }

    /// λ + 2G of a cell, in Pa.
    pub fn constrained_modulus(&self, cell: usize) -> f64 {
        let ratio = self.poisson_ratio[cell];
        3.0 * self.bulk_modulus[cell] * (1.0 - ratio) / (1.0 + ratio)
    }

    /// The fluid that a cell's strain makes room for when its pressure alone rises, in 1/Pa.
    pub fn compliance(&self, cell: usize) -> f64 {
        self.biot_coefficient[cell].powi(2) / self.constrained_modulus(cell)
    }

    /// The storage coefficient S of a cell, in 1/Pa.
    pub fn storage(&self, cell: usize, fluid: &Fluid) -> f64 {
        let alpha = self.biot_coefficient[cell];
        let phi = self.porosity[cell];
        phi * fluid.compressibility + (alpha - phi) * (1.0 - alpha) / self.bulk_modulus[cell]
    }
}

/// Reads a scalar, a diagonal or a full tensor. Each component may take any form of a material value.
fn read_permeability(layer: &Layer, reader: &mut CellReader, dim: usize, all: &mut [Tensor]) -> Result<()> {
    let Layer { item, cells, .. } = layer;
    let mut read = |item: &Item, places: &[[usize; 2]]| {
        let range = if places[0][0] == places[0][1] { Range::POSITIVE } else { Range::ANY };
        for (&cell, value) in cells.iter().zip(reader.read(item, Measure::PERMEABILITY, range, cells)?) {
            places.iter().for_each(|&[i, j]| all[cell][i][j] = value);
        }
        Ok(())
    };
    if !item.is_list() {
        return read(item, &[[0, 0], [1, 1], [2, 2]][..dim]);
    }
    let rows = item.components(dim)?;
    if !rows.iter().any(Item::is_list) {
        return rows.iter().enumerate().try_for_each(|(i, row)| read(row, &[[i, i]]));
    }
    for (i, row) in rows.iter().enumerate() {
        row.components(dim)?.iter().enumerate().try_for_each(|(j, entry)| read(entry, &[[i, j]]))?;
    }
    for &cell in cells {
        let k = all[cell];
        let scaled = |i: usize, j: usize| {
            if j < dim && i < dim { k[i][j] / k[i][i].sqrt() / k[j][j].sqrt() } else { 0.0 }
        };
        let pairs = [(0, 1), (0, 2), (1, 2)];
        let [a, b, c] = pairs.map(|(i, j)| scaled(i, j));
        let refuse = |fault, remedy| {
            Err(item.error(format!("in {}, the tensor is not {fault}", reader.describe(cell)), remedy))
        };
        if pairs.iter().any(|&(i, j)| (scaled(i, j) - scaled(j, i)).abs() > 1e-6) {
            return refuse("symmetric", "make each entry equal to its mirror image across the diagonal");
        } else if !(a.abs() < 1.0 && 1.0 + 2.0 * a * b * c - a * a - b * b - c * c > 1e-14) {
            return refuse("positive definite", "the entries off the diagonal are too large for those on it");
        }
        all[cell] = [0, 1, 2].map(|i| [0, 1, 2].map(|j| (k[i][j] + k[j][i]) / 2.0));
    }
    Ok(())
}
