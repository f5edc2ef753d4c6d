//! Digests of what a problem means, by which a resumed run tells whether it is still the same problem.
//!
//! Checkpoints store them, so a change here is a change of the checkpoint format.

use super::{Averaging, Condition, Control, InitialState, Law, PressureSpace, Problem, StrainFrom, Well};
use crate::values::random::hash;

#[derive(Clone, Copy, Default)]
struct Digest(u64);

impl Digest {
    fn words(self, words: impl IntoIterator<Item = u64>) -> Self {
        Self(hash(words.into_iter().fold(self.0, hash), u64::MAX))
    }

    /// Keeps ten digits, so that the last bit of a unit conversion seldom counts.
    fn numbers(self, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.words(numbers.into_iter().map(|number| ((number + 0.0).to_bits().wrapping_add(1 << 17)) >> 18))
    }

    fn text(self, text: &str) -> Self {
        self.words(text.bytes().map(u64::from))
    }
}

/// Keys that checkpoints may be older than add to the digest only where they are given.
fn with_well(digest: Digest, well: &Well) -> Digest {
    let control = if let Control::Rate(_) = well.control { "rate" } else { "pressure" };
    let digest = digest.text(&well.name).text(control).text(&well.control.value().canonical());
    let digest = digest.numbers(well.path.concat()).numbers(well.radius);
    let given = [
        well.pressure_limit.as_ref().map(|limit| format!("pressure_limit {}", limit.canonical())),
        well.kind.map(|kind| kind.name().to_owned()),
        well.open.as_ref().map(|open| format!("open {}", open.canonical())),
        (well.skin != 0.0).then(|| format!("skin {:.9e}", well.skin)),
    ];
    given.iter().flatten().fold(digest, |digest, text| digest.text(text))
}

impl Problem {
    /// A name and a digest for the mesh and for each input that bears on the solution.
    ///
    /// `time.end`, `solver`, `output` and the way of writing have no part. Keys that checkpoints may be older
    /// than are listed only where they differ from their default.
    pub fn physics(&self) -> Vec<(String, String)> {
        let Self { mesh, rock, fluid, boundaries, discretization, time, source, .. } = self;
        let new = Digest::default();
        let numbers = |numbers: &[f64]| new.numbers(numbers.iter().copied());
        // A sum over facets is the same however they are ordered, or shared out among entries.
        let on_facets = |entries: &mut dyn Iterator<Item = (&poroform::FacetSet, String)>| {
            let each = entries.flat_map(|(facets, value)| {
                let value = new.text(&value).0;
                let key =
                    |facet| mesh.facet_vertices(facet).map(|v| hash(0, v as u64)).fold(0, u64::wrapping_add);
                facets.indices().iter().map(move |&facet| hash(value, key(facet)))
            });
            Digest(each.fold(0, u64::wrapping_add))
        };
        let conditions =
            |list: &[Condition]| on_facets(&mut list.iter().map(|c| (&c.facets, c.value.canonical())));
        let tractions = &mut boundaries
            .traction
            .iter()
            .map(|(facets, t)| (facets, t.each_ref().map(|c| c.canonical()).join(";")));
        let plates = boundaries
            .plates
            .iter()
            .map(|p| hash(on_facets(&mut [(&p.facets, p.force.canonical())].into_iter()).0, p.axis as u64));
        let cells =
            (0..mesh.cell_count()).flat_map(|cell| mesh.cell_vertices(cell)).map(|&vertex| vertex as u64);
        let sources = source.varying.iter().fold(numbers(&source.steady), |digest, (value, cells)| {
            digest.text(&value.canonical()).words(cells.iter().map(|&cell| cell as u64))
        });
        let wells = self.wells.iter().fold(new, with_well);
        let alteration = self.alteration.as_ref();
        let law = alteration.map_or(String::new(), |alteration| match &alteration.law {
            Law::DuWong => "du-wong".into(),
            Law::Formula(formula) => formula.canonical(),
        });
        let space = match discretization.pressure {
            PressureSpace::Cg => "cg",
            PressureSpace::Eg => "eg",
            PressureSpace::Dg => "dg",
        };
        let digests = [
            ("mesh", numbers(mesh.vertices().as_flattened()).words(cells)),
            ("gravity", numbers(&self.gravity)),
            ("discretization.pressure", new.text(space)),
            ("discretization.degree", new.words([discretization.degree as u64])),
            (
                "discretization.penalty",
                new.numbers(discretization.penalty.iter().flat_map(|p| [p.interior, p.boundary])),
            ),
            ("discretization.enrich", new.numbers(discretization.enrich_contrast)),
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
            ("alteration.law", new.text(&law)),
            (
                "alteration.strain_from",
                new.words(alteration.map(|a| u64::from(a.strain_from == StrainFrom::Unloaded))),
            ),
            ("alteration.minimum", new.numbers(alteration.map(|a| a.minimum))),
            ("alteration.maximum", new.numbers(alteration.and_then(|a| a.maximum))),
            ("initial.pressure", new.text(&self.initial_pressure.canonical())),
            ("initial.state", new.words([u64::from(self.initial_state == InitialState::Unloaded)])),
            ("boundary.pressure", conditions(&boundaries.pressure)),
            ("boundary.outflow", conditions(&boundaries.outflow)),
            ("boundary.load", conditions(&boundaries.load)),
            ("boundary.traction", on_facets(tractions)),
            (
                "boundary.displacement",
                new.words(boundaries.displacement.iter().map(|list| conditions(list).0)),
            ),
            ("boundary.plate", Digest(plates.fold(0, u64::wrapping_add))),
            ("well", wells),
            ("time.step", numbers(&[time.step])),
            ("time.growth", numbers(&[time.growth])),
            ("time.max_step", new.numbers(time.max_step)),
            ("time.tolerance", new.numbers(time.tolerance)),
        ];
        let follows_paths = alteration.is_some_and(|alteration| alteration.averaging == Averaging::Path);
        let chosen = [
            follows_paths.then(|| ("alteration.averaging", new.text("path"))),
            discretization.stabilize.then(|| ("discretization.stabilize", new.text("true"))),
        ];
        let digests = digests.into_iter().chain(chosen.into_iter().flatten());
        digests.map(|(name, digest)| (name.into(), format!("{:016x}", digest.0))).collect()
    }
}
