//! What a case says of the law in each cell.

use poroform_kit::words::figure;
use poroform_kit::{CellValues, Input, InputError, Key};
use poroform_laws::{cam_clay, drucker_prager, mohr_coulomb, norton};

use super::binding::{BoundLaw, CellLaws};
use super::forms::isotropic;
use super::keys::{self, Plasticity};
use crate::medium::keys::{BIOT_COEFFICIENT, GRAIN_MODULUS, POROSITY};
use crate::medium::{Medium, Part, Presets, tensor};
use crate::physics::law::Recipe;
use crate::physics::mechanics::initial_stress::InitialStress;

type Result<T> = std::result::Result<T, InputError>;
/// The value of each constant in each cell.
type Constants = Vec<(&'static str, Vec<f64>)>;

/// A tensile strength that leaves the apex as it is, in Pa.
const NO_CUT_OFF: f64 = 1e30;
const BYTES_PER_POINT: f64 = 1000.0;
const STRENGTH_KEYS: [Key; 4] =
    [keys::COHESION, keys::FRICTION_ANGLE, keys::TENSILE_STRENGTH, keys::CRITICAL_SLOPE];
const CREEP_KEYS: [Key; 3] = [keys::CREEP_RATE, keys::CREEP_STRESS, keys::CREEP_EXPONENT];

/// In the order of [`RECIPES`], with the user's own law last.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Hooke,
    MohrCoulomb,
    DruckerPrager,
    CutDruckerPrager,
    CamClay,
    Own,
}

/// Each may creep.
const RECIPES: [Recipe; 5] = [
    Recipe::plain(norton::point::update),
    Recipe::plain(mohr_coulomb::point::update),
    Recipe::plain(drucker_prager::point::update),
    Recipe::plain(drucker_prager::point::update_with_cut_off),
    Recipe {
        state: &["preconsolidation"],
        start: Some(cam_clay::point::start),
        ..Recipe::plain(cam_clay::point::update)
    },
];

/// For a case in which some rock yields, creeps or is placed.
pub struct LawsInput {
    pub cells: CellLaws,
    pub creeps: bool,
}

fn plasticities(input: &Input) -> Result<Vec<Plasticity>> {
    let given = input.cell_choices(keys::PLASTICITY, &keys::PLASTICITIES)?;
    require_named_laws(input, &given)?;
    Ok(given.into_iter().map(|plasticity| plasticity.unwrap_or(Plasticity::None)).collect())
}

/// Rock that is given a strength must not stay elastic because its law was forgotten.
fn require_named_laws(input: &Input, given: &[Option<Plasticity>]) -> Result<()> {
    for (entry, cells) in input.materials() {
        let Some(&key) = STRENGTH_KEYS.iter().find(|&&key| entry.has(key)) else { continue };
        let yields = |&cell: &usize| given[cell].is_some_and(|law| law != Plasticity::None);
        if !cells.iter().any(yields) && cells.iter().any(|&cell| given[cell].is_none()) {
            let error = entry.origin(key).error("this rock has a strength, but no `plasticity`");
            return Err(error.remedy("name its law, or keep it elastic with `plasticity = \"none\"`"));
        }
    }
    Ok(())
}

pub fn preset(input: &Input, presets: &mut Presets) -> Result<()> {
    let is_clay = plasticities(input)?.into_iter().map(|plasticity| plasticity == Plasticity::CamClay);
    presets.has_own_stiffness = is_clay.collect();
    Ok(())
}

impl LawsInput {
    /// It gives Cam-clay the stiffness of its initial stress.
    pub fn read(
        input: &Input,
        medium: &mut Medium,
        own: Recipe,
        stress: Option<&InitialStress>,
    ) -> Result<Option<Self>> {
        let plasticities = plasticities(input)?;
        let creeps = cells_with(input, &CREEP_KEYS)?;
        let has_own = cells_with(input, own.keys)?;
        let (mut constants, is_cut) = read_friction(input, &plasticities)?;
        constants.extend(read_clay(input, medium, &plasticities, stress)?);
        constants.extend(read_creep(input, &creeps)?);

        let Medium { mesh, rock, phases, .. } = &*medium;
        let kind = |cell: usize| match plasticities[cell] {
            Plasticity::None if has_own[cell] => Some(Kind::Own),
            Plasticity::None => (creeps[cell] || phases.places(mesh, cell)).then_some(Kind::Hooke),
            Plasticity::MohrCoulomb => Some(Kind::MohrCoulomb),
            Plasticity::DruckerPrager => {
                Some(if is_cut[cell] { Kind::CutDruckerPrager } else { Kind::DruckerPrager })
            }
            Plasticity::CamClay => Some(Kind::CamClay),
        };
        let kinds = Vec::from_iter((0..mesh.cell_count()).map(kind));
        if kinds.iter().all(Option::is_none) {
            return Ok(None);
        }
        let refuse = |cell: usize, cause: &str, remedy: &str| {
            let cause = format!("{} {cause}", input.describe_cell(cell));
            Err(input.material_of(cell).own_origin().error(cause).remedy(remedy))
        };
        if let Some(cell) =
            (0..kinds.len()).find(|&cell| kinds[cell].is_some() && rock.bedding(cell).is_some())
        {
            return refuse(
                cell,
                "has bedding, but only isotropic rock can yield, creep or be placed",
                "remove its moduli across the bedding",
            );
        } else if let Some(cell) =
            (0..kinds.len()).find(|&cell| has_own[cell] && kinds[cell] != Some(Kind::Own))
        {
            return refuse(cell, "has two laws", "give it `plasticity = \"none\"`");
        }

        constants.extend([
            ("bulk_modulus", rock.bulk_modulus.clone()),
            ("shear_modulus", (0..kinds.len()).map(|cell| rock.shear(cell)).collect()),
            ("poisson_ratio", rock.poisson_ratio.clone()),
            ("biot_coefficient", rock.biot_coefficient.clone()),
            ("porosity", rock.porosity.clone()),
        ]);
        let mut cells = CellLaws { laws: Vec::new(), of_cells: vec![None; kinds.len()] };
        for (index, recipe) in RECIPES.into_iter().chain([own]).enumerate() {
            let members = Vec::from_iter(
                (0..kinds.len()).filter(|&cell| kinds[cell].is_some_and(|kind| kind as usize == index)),
            );
            if members.is_empty() {
                continue;
            }
            let own =
                read_constants(&input.within("its rock has another law", |cell| has_own[cell]), recipe.keys)?;
            let values = |name: &str| {
                own.iter()
                    .chain(&constants)
                    .find(|(other, _)| *other == name)
                    .map(|(_, values)| values.clone())
            };
            let law = BoundLaw::new(recipe, &values, index != Kind::Hooke as usize).map_err(|fault| {
                input
                    .own_origin()
                    .without_key()
                    .error(format!("the law is faulty: {fault}"))
                    .remedy("mend the law")
            })?;
            if let Some(&cell) = members.iter().find(|&&cell| creeps[cell] && !law.takes("creep_rate")) {
                return refuse(cell, "has `creep`, which its law leaves out", "keep `creep` to other cells");
            }
            members.into_iter().for_each(|cell| cells.of_cells[cell] = Some(cells.laws.len() as u8));
            cells.laws.push(law);
        }
        Ok(Some(Self { cells, creeps: creeps.contains(&true) }))
    }

    /// Whether all its cells are merely placed.
    pub fn is_elastic(&self) -> bool {
        !self.creeps && !self.yields()
    }

    pub fn yields(&self) -> bool {
        self.cells.laws.iter().any(|law| law.yields)
    }

    /// In bytes, if a third of its cells yield.
    pub fn memory(&self, medium: &Medium) -> f64 {
        let mesh = &medium.mesh;
        let is_linear = medium.discretization.degree == 1 && mesh.cell_kind().is_simplex();
        let points = if is_linear { mesh.dim() + 1 } else { 3usize.pow(mesh.dim() as u32) };
        BYTES_PER_POINT * (points * self.cells.of_cells.iter().flatten().count()) as f64
    }

    /// Keeps what concerns one rank's part of the mesh.
    pub fn restrict(&mut self, part: Part) {
        part.values(&mut self.cells.of_cells);
        self.cells.laws.iter_mut().for_each(|law| law.restrict(part));
    }
}

/// For each cell, whether it is given any of some keys.
fn cells_with(input: &Input, keys: &[Key]) -> Result<Vec<bool>> {
    let given = keys.iter().map(|key| input.cell_values(key.optional(""))).collect::<Result<Vec<_>>>()?;
    Ok((0..input.mesh().cell_count())
        .map(|cell| given.iter().any(|values| values.entry(cell).is_some()))
        .collect())
}

/// Each by the last part of its key.
fn read_constants(input: &Input, keys: &[Key]) -> Result<Constants> {
    let name = |key: &Key| key.path().rsplit('.').next().unwrap_or_default();
    keys.iter().map(|key| Ok((name(key), input.cell_values(*key)?.into_vec()))).collect()
}

fn read_creep(input: &Input, creeps: &[bool]) -> Result<Constants> {
    let creeping = input.within("its rock does not creep", |cell| creeps[cell]);
    let [rate, stress, exponent] = CREEP_KEYS.map(|key| creeping.cell_values(key));
    // Other cells take the same kernels, with a rate of zero.
    let or_one = |values: CellValues| {
        values.iter().zip(creeps).map(|(&value, &creeps)| if creeps { value } else { 1.0 }).collect()
    };
    Ok(vec![
        ("creep_rate", rate?.into_vec()),
        ("creep_stress", or_one(stress?)),
        ("creep_exponent", or_one(exponent?)),
    ])
}

/// Also tells for each cell whether it has a tensile strength.
fn read_friction(input: &Input, plasticities: &[Plasticity]) -> Result<(Constants, Vec<bool>)> {
    let slides =
        |cell: usize| matches!(plasticities[cell], Plasticity::MohrCoulomb | Plasticity::DruckerPrager);
    let input = input.within("its `plasticity` is neither \"mohr-coulomb\" nor \"drucker-prager\"", slides);
    for key in [keys::COHESION, keys::FRICTION_ANGLE] {
        input.require_in_all_cells(key, "its plasticity needs it")?;
    }
    let cohesion = input.cell_values(keys::COHESION)?;
    let friction = input.cell_values(keys::FRICTION_ANGLE)?;
    let dilation = input.cell_values(keys::DILATION_ANGLE)?;
    let tension = input.cell_values(keys::TENSILE_STRENGTH)?;
    for cell in (0..plasticities.len()).filter(|&cell| slides(cell)) {
        if cohesion[cell] == 0.0 && friction[cell] == 0.0 {
            let cause = format!("{} has no strength at all", input.describe_cell(cell));
            return Err(cohesion
                .origin(cell)
                .error(cause)
                .remedy("give it a cohesion or an angle of friction"));
        } else if dilation[cell] > friction[cell] {
            let cause = format!(
                "in {}, the angle of dilation is above that of friction, {}°",
                input.describe_cell(cell),
                figure(friction[cell])
            );
            return Err(dilation
                .origin(cell)
                .error(cause)
                .remedy("sliding would then give out energy; lower it"));
        }
    }
    let steepest = friction.iter().copied().fold(0.0, f64::max);
    if steepest > 0.0 && steepest < 1.5 {
        input.notify(format!(
            "material.friction_angle is at most {}°; it is in degrees, not radians or a coefficient",
            figure(steepest)
        ));
    }
    let is_cut = Vec::from_iter((0..plasticities.len()).map(|cell| tension.entry(cell).is_some()));
    let tension =
        tension.iter().zip(&is_cut).map(|(&strength, &is_cut)| if is_cut { strength } else { NO_CUT_OFF });
    let constants = vec![
        ("tensile_strength", tension.collect()),
        ("cohesion", cohesion.into_vec()),
        ("friction_angle", friction.into_vec()),
        ("dilation_angle", dilation.into_vec()),
    ];
    Ok((constants, is_cut))
}

fn read_clay(
    input: &Input,
    medium: &mut Medium,
    plasticities: &[Plasticity],
    stress: Option<&InitialStress>,
) -> Result<Constants> {
    let is_clay = |cell: usize| plasticities[cell] == Plasticity::CamClay;
    let clay = input.within("its `plasticity` is not \"cam-clay\"", is_clay);
    let slopes = [keys::CRITICAL_SLOPE, keys::COMPRESSION_SLOPE, keys::SWELLING_SLOPE];
    for key in slopes.into_iter().chain([keys::PRECONSOLIDATION]) {
        clay.require_in_all_cells(key, "Cam-clay needs it")?;
    }
    let mut constants = read_constants(&clay, &slopes)?;
    let size = clay.cell_values(keys::PRECONSOLIDATION)?;
    let cells = 0..plasticities.len();
    if !cells.clone().any(is_clay) {
        return Ok(Vec::new());
    }
    let [compression, swelling] = [&constants[1].1, &constants[2].1];
    let porosity =
        input.within("", |cell| is_clay(cell) || medium.rock.is_porous[cell]).cell_values(POROSITY)?;
    let coupling = medium.rock.porous_part(input).cell_values(BIOT_COEFFICIENT)?;
    for cell in cells.clone().filter(|&cell| is_clay(cell)) {
        let refuse = |cause: &str, remedy: &str| {
            Err(size
                .origin(cell)
                .without_key()
                .error(format!("{} is of Cam-clay, {cause}", input.describe_cell(cell)))
                .remedy(remedy))
        };
        let pressure = stress.map(|stress| {
            let x = medium.centre(cell);
            let pore_pressure =
                if medium.rock.is_porous[cell] { medium.initial_pressure.at(cell, x) } else { 0.0 };
            -tensor::trace(&stress.at(x)) / 3.0 - pore_pressure
        });
        match pressure {
            _ if compression[cell] <= swelling[cell] => {
                return refuse("but its `swelling_slope` is not below its `compression_slope`", "swap them");
            }
            _ if coupling.is_from(cell, GRAIN_MODULUS) => {
                return refuse(
                    "whose stiffness varies",
                    "give `biot_coefficient` in place of `grain_modulus`",
                );
            }
            _ if medium.phases.places(&medium.mesh, cell) => {
                return refuse(
                    "which has no stiffness when it is placed free of stress",
                    "give the fill another `plasticity`",
                );
            }
            None => {
                return refuse(
                    "whose stiffness follows from its stress",
                    "give `initial.stress`, as in `stress = { ratio = 0.6, effective = true }`",
                );
            }
            Some(pressure) if pressure > 0.0 => {
                medium.rock.bulk_modulus[cell] = isotropic::of_clay(pressure, porosity[cell], swelling[cell])
            }
            Some(pressure) => {
                let cause = format!("but starts with a mean effective pressure of {} Pa", figure(pressure));
                return refuse(
                    &cause,
                    "compression is negative in `initial.stress`, and must exceed the pore pressure",
                );
            }
        }
    }
    let given =
        |key: Key| cells.clone().map(|cell| if size.is_from(cell, key) { size[cell] } else { 0.0 }).collect();
    constants.extend([
        ("preconsolidation", given(keys::PRECONSOLIDATION)),
        ("overconsolidation", given(keys::OVERCONSOLIDATION)),
        ("porosity", porosity.into_vec()),
    ]);
    Ok(constants)
}
