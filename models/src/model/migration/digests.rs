//! The digests by which a checkpoint of version 1 tells its problem. Stored runs hold them, so they never change.

use poroform::{FacetSet, Point};
use poroform_kit::__private::hash;
use poroform_kit::{Condition, Result, VectorCondition};

use crate::medium::Medium;
use crate::medium::keys::SPACES;
use crate::model::problem::Problem;
use crate::physics::flow::alteration::Law;
use crate::physics::flow::keys::StrainFrom;
use crate::physics::mechanics::keys::{DisplacementFrom, InitialState};
use crate::physics::wells::keys::WELL_KINDS;
use crate::physics::wells::{Control, Well};

type Named = Vec<(&'static str, Digest)>;

/// A name and a digest for the mesh and for each input that bears on the solution.
pub fn of(problem: &Problem, probes: &[(String, Point)]) -> Result<Vec<(String, String)>> {
    let parts = [of_method, of_rock, of_alteration, of_conditions, of_time, of_later_keys];
    let of_physics = problem.traits()?.into_iter().filter_map(|traits| traits.key_after_version_1);
    let named = parts.into_iter().flat_map(|part| part(problem)).chain(of_physics.map(|key| (key, NEW)));
    let mut digests: Vec<_> =
        named.map(|(name, digest)| (name.into(), format!("{:016x}", digest.0))).collect();
    let probe =
        |(name, at): &(String, Point)| format!("{name} {:x?}", at.map(|x| (x as f32 + 0.0).to_bits()));
    digests.push(("output.probes".into(), Vec::from_iter(probes.iter().map(probe)).join("\n")));
    Ok(digests)
}

#[derive(Clone, Copy)]
struct Digest(u64);

const NEW: Digest = Digest(0);

impl Digest {
    fn words(self, words: impl IntoIterator<Item = u64>) -> Self {
        Self(hash(words.into_iter().fold(self.0, hash), u64::MAX))
    }

    fn numbers(self, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.words(numbers.into_iter().map(|number| ((number + 0.0).to_bits().wrapping_add(1 << 17)) >> 18))
    }

    fn text(self, text: &str) -> Self {
        self.words(text.bytes().map(u64::from))
    }
}

fn numbers(numbers: &[f64]) -> Digest {
    NEW.numbers(numbers.iter().copied())
}

fn word<T: PartialEq>(choices: &[(&'static str, T)], choice: T) -> &'static str {
    choices.iter().find(|(_, meaning)| *meaning == choice).map_or("", |(word, _)| word)
}

fn of_method(problem: &Problem) -> Named {
    let Medium { mesh, gravity, discretization, .. } = &problem.medium;
    let corners =
        (0..mesh.cell_count()).flat_map(|cell| mesh.cell_vertices(cell)).map(|&vertex| vertex as u64);
    let penalty = discretization.penalty.iter().flat_map(|penalty| [penalty.interior, penalty.boundary]);
    vec![
        ("mesh", numbers(mesh.vertices().as_flattened()).words(corners)),
        ("gravity", numbers(gravity)),
        ("discretization.pressure", NEW.text(word(&SPACES, discretization.pressure))),
        ("discretization.degree", NEW.words([discretization.degree as u64])),
        ("discretization.penalty", NEW.numbers(penalty)),
        ("discretization.enrich", NEW.numbers(discretization.enrich_contrast)),
    ]
}

fn of_rock(problem: &Problem) -> Named {
    let Medium { rock, fluid, .. } = &problem.medium;
    let source = &problem.flow().source;
    let sources = source.varying().fold(numbers(source.steady()), |digest, (value, cells)| {
        digest.text(&value.canonical()).words(cells.iter().map(|&cell| cell as u64))
    });
    vec![
        ("fluid.density", numbers(&[fluid.density])),
        ("fluid.viscosity", numbers(&[fluid.viscosity])),
        ("fluid.compressibility", numbers(&[fluid.compressibility])),
        ("material.bulk_modulus or young_modulus", numbers(&rock.bulk_modulus)),
        ("material.poisson_ratio", numbers(&rock.poisson_ratio)),
        ("material.biot_coefficient or grain_modulus", numbers(&rock.biot_coefficient)),
        ("material.porosity", numbers(&rock.porosity)),
        ("material.permeability", numbers(rock.permeability.as_flattened().as_flattened())),
        ("material.grain_density", numbers(&rock.grain_density)),
        ("material.source", sources),
    ]
}

fn of_alteration(problem: &Problem) -> Named {
    let alteration = problem.flow().alteration.as_ref();
    let law = alteration.map_or(String::new(), |alteration| match &alteration.law {
        Law::DuWong => "du-wong".into(),
        Law::Formula(formula) => formula.canonical(),
    });
    let from_unloaded =
        alteration.map(|alteration| u64::from(alteration.strain_from == StrainFrom::Unloaded));
    vec![
        ("alteration.law", NEW.text(&law)),
        ("alteration.strain_from", NEW.words(from_unloaded)),
        ("alteration.minimum", NEW.numbers(alteration.map(|alteration| alteration.minimum.unwrap_or(1e-22)))),
        ("alteration.maximum", NEW.numbers(alteration.and_then(|alteration| alteration.maximum))),
    ]
}

fn of_conditions(problem: &Problem) -> Named {
    let boundaries = &problem.mechanics().boundaries[0];
    let conditions =
        |list: &[Condition]| sum(list.iter().map(|entry| on_facets(&entry.facets, &entry.value.canonical())));
    let traction = |entry: &VectorCondition| {
        on_facets(
            &entry.facets,
            &entry.components.each_ref().map(|component| component.canonical()).join(";"),
        )
    };
    let plates = boundaries.plates.iter();
    let plates =
        plates.map(|plate| hash(on_facets(&plate.facets, &plate.force.canonical()), plate.axis as u64));
    vec![
        ("initial.pressure", NEW.text(&problem.medium.initial_pressure.formula.canonical())),
        (
            "initial.state",
            NEW.words([u64::from(problem.mechanics().initial_state == InitialState::Unloaded)]),
        ),
        ("boundary.pressure", conditions(&problem.flow().conditions[0].drains)),
        ("boundary.outflow", conditions(&problem.flow().conditions[0].outflows)),
        ("boundary.load", conditions(&boundaries.load)),
        ("boundary.traction", sum(boundaries.traction.iter().map(traction))),
        ("boundary.displacement", NEW.words(boundaries.displacement.iter().map(|list| conditions(list).0))),
        ("boundary.plate", sum(plates)),
        ("well", problem.wells().iter().fold(NEW, with_well)),
    ]
}

fn sum(hashes: impl Iterator<Item = u64>) -> Digest {
    Digest(hashes.fold(0, u64::wrapping_add))
}

fn on_facets(facets: &FacetSet, value: &str) -> u64 {
    let value = NEW.text(value).0;
    let place = |facet| sum(facets.mesh().facet_vertices(facet).map(|vertex| hash(0, vertex as u64))).0;
    sum(facets.indices().iter().map(|&facet| hash(value, place(facet)))).0
}

fn with_well(digest: Digest, well: &Well) -> Digest {
    let control = if let Control::Rate(_) = well.control { "rate" } else { "pressure" };
    let digest = digest.text(&well.name).text(control).text(&well.control.value().canonical());
    let digest = digest.numbers(well.path.concat()).numbers(well.radius);
    let given = [
        well.pressure_limit.as_ref().map(|limit| format!("pressure_limit {}", limit.canonical())),
        well.kind.map(|kind| word(&WELL_KINDS, kind).to_owned()),
        well.open.as_ref().map(|open| format!("open {}", open.canonical())),
        (well.skin != 0.0).then(|| format!("skin {:.9e}", well.skin)),
    ];
    given.iter().flatten().fold(digest, |digest, text| digest.text(text))
}

fn of_time(Problem { time, .. }: &Problem) -> Named {
    vec![
        ("time.step", numbers(&[time.step()])),
        ("time.growth", numbers(&[time.growth()])),
        ("time.max_step", NEW.numbers(time.max_step())),
        ("time.tolerance", NEW.numbers(time.tolerance())),
    ]
}

/// Keys that a checkpoint may be older than are listed only where they differ from their default.
fn of_later_keys(problem: &Problem) -> Named {
    // No run of version 1 had these, so it is enough that they differ from all that is stored.
    let rollers = &problem.mechanics().boundaries[0].rollers;
    let uses = [
        ("mesh.axisymmetric", problem.medium.is_axisymmetric),
        ("material.porous or pressure", !problem.medium.pores.are_all_free()),
        ("material.young_modulus_across", !problem.medium.rock.bedding.is_empty()),
        ("initial.pressure for each cell", !problem.medium.initial_pressure.levels.is_empty()),
        ("initial.stress", problem.mechanics().initial_stress.is_some()),
        ("boundary.displacement.normal", !rollers.aligned.is_empty() || !rollers.oblique.is_empty()),
        ("material.plasticity or creep", problem.mechanics().laws.is_some()),
        ("placed, removed, from or until", problem.medium.phases.count() > 1),
        ("boundary.name", !problem.flow().conditions[0].named.is_empty()),
        ("fault.leakance", !problem.medium.pores.leaks.is_empty()),
        ("output.displacement_from", problem.mechanics().displacement_from == DisplacementFrom::Initial),
    ];
    uses.into_iter().filter(|(_, is_used)| *is_used).map(|(name, _)| (name, NEW)).collect()
}
