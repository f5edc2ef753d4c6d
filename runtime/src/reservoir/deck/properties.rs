//! Turns the arrays of a deck into those of its mesh, in SI and net of NTG.

use super::contents::Deck;
use super::corners::fill_from_above;
use super::keywords::{Role, Units, role};
use crate::mesh::regions::regions;
use crate::mesh::{CellArray, CellData, Group};

/// NTG scales pore volume and level flow, and not vertical flow.
const SCALED_BY_NTG: [&str; 3] = ["PORO", "PERMX", "PERMY"];

/// As in Eclipse, a porosity or permeability that the whole deck leaves open is that of the layer above.
pub(super) fn fill_lower_layers(deck: &mut Deck, grid: [usize; 3]) {
    for (name, values) in &mut deck.arrays {
        if role(name).is_filled_from_above() {
            let count = fill_from_above(values, grid);
            if count > 0 {
                deck.notices.push(format!(
                    "{name} is not given in {count} cells, which take it from the layer above"
                ));
            }
        }
    }
}

/// The data of the cells of a mesh, each of which has its parent among the `cell_count` of the deck.
pub(super) fn cell_data(
    deck: &mut Deck,
    units: Units,
    cell_count: usize,
    parents: &[Option<usize>],
) -> CellData {
    let mut whole = CellData::default();
    for (name, mut values) in std::mem::take(&mut deck.arrays) {
        let role = role(&name);
        if !matches!(role, Role::Extent | Role::Activity | Role::Multiplier | Role::Derived | Role::Scratch) {
            // An operation, such as the inverse of zero, may have left a cell without a number.
            let in_si = |value: f64| if value.is_finite() { value * role.unit(units) } else { f64::NAN };
            values.iter_mut().for_each(|value| *value = in_si(*value));
            let mut array = CellArray::new(&name, 1, values);
            array.is_in_si = role != Role::Other;
            whole.arrays.push(array);
        }
    }
    let mut data = whole.inherited(cell_count, parents);
    deck.notices.extend(apply_net_to_gross(&mut data.arrays));
    deck.notices.extend(data.arrays.iter().filter_map(missing_values));
    let own = data.arrays.iter().filter(|array| role(array.name()) == Role::Other);
    let own: Vec<_> = own.map(CellArray::name).collect();
    if !own.is_empty() {
        deck.notices
            .push(format!("these arrays are kept as they are, with no change of unit: {}", own.join(", ")));
    }
    data
}

fn apply_net_to_gross(arrays: &mut [CellArray]) -> Option<String> {
    let ratios = arrays.iter().find(|array| array.name() == "NTG")?.values().to_vec();
    if ratios.iter().all(|&ratio| ratio == 1.0) {
        return None;
    }
    for array in arrays.iter_mut().filter(|array| SCALED_BY_NTG.contains(&array.name())) {
        array.values.iter_mut().zip(&ratios).for_each(|(value, ratio)| *value *= ratio);
    }
    Some("PORO, PERMX and PERMY are multiplied by NTG, to give the deck's pore volume and level flow".into())
}

fn missing_values(array: &CellArray) -> Option<String> {
    let count = array.values().iter().filter(|value| value.is_nan()).count();
    (count > 0).then(|| format!("{} has no value in {count} active cells", array.name()))
}

fn is_region(array: &CellArray) -> bool {
    role(array.name()) == Role::Region
}

pub(super) fn region_groups(data: &CellData) -> Vec<Group> {
    data.arrays.iter().filter(|array| is_region(array)).flat_map(|array| regions(array, false)).collect()
}
