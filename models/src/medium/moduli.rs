//! The stiffness of each cell, from whichever of its moduli a case gives.

use poroform::Point;
use poroform_kit::words::figure;
use poroform_kit::{CellValues, Input, InputError, Key};

use super::keys;

type Result<T> = std::result::Result<T, InputError>;

const ACROSS: [Key; 3] = [keys::YOUNG_MODULUS_ACROSS, keys::POISSON_RATIO_ACROSS, keys::SHEAR_MODULUS_ACROSS];
/// The bulk modulus of a cell until its law gives one, in Pa.
const STAND_IN: f64 = 1e6;

/// For each cell.
pub(super) struct Moduli {
    /// Under a stress that is the same in all directions.
    pub bulk: Vec<f64>,
    /// Within any bedding.
    pub poisson_ratio: Vec<f64>,
    /// Empty if all rock is isotropic.
    pub bedding: Vec<Option<Bedding>>,
}

/// A transversely isotropic rock, by its stiffnesses in Voigt's notation. Axis 3 is the normal.
#[derive(Clone, Copy, Debug)]
pub struct Bedding {
    pub normal: Point,
    pub c12: f64,
    pub c13: f64,
    pub c33: f64,
    pub c44: f64,
    pub c66: f64,
    /// If the case gives it. Biot's coefficient is then a tensor.
    pub grain_modulus: Option<f64>,
}

impl Bedding {
    /// The stress of a unit strain in all directions: along the bedding, and across it.
    pub fn stress_of_dilation(&self) -> [f64; 2] {
        [2.0 * (self.c12 + self.c66) + self.c13, 2.0 * self.c13 + self.c33]
    }
}

/// What a case says of isotropic rock, or of the bedding plane.
struct Given {
    /// The bulk modulus or Young's.
    stiffness: CellValues,
    poisson_ratio: CellValues,
    shear: CellValues,
}

impl Moduli {
    /// Cells that have their own stiffness need only Poisson's ratio.
    pub fn read(input: &Input, has_own_stiffness: &[bool]) -> Result<Self> {
        let given = Given::read(input, has_own_stiffness)?;
        let cells = 0..given.shear.len();
        let poisson_ratio =
            cells.clone().map(|cell| given.poisson_ratio(input, cell)).collect::<Result<Vec<_>>>()?;
        let bulk = cells
            .map(|cell| {
                if has_own_stiffness[cell] { STAND_IN } else { given.bulk_modulus(cell, poisson_ratio[cell]) }
            })
            .collect();
        let mut moduli = Self { bulk, poisson_ratio, bedding: Vec::new() };
        moduli.read_bedding(input, &given)?;
        Ok(moduli)
    }

    fn read_bedding(&mut self, input: &Input, given: &Given) -> Result<()> {
        let [young, ratio, shear] = ACROSS.map(|key| input.cell_values(key));
        let across = [young?, ratio?, shear?];
        let is_layered = |cell: usize| across.iter().any(|values| values.entry(cell).is_some());
        let layered = input.within("its rock is isotropic", is_layered);
        let dip = layered.cell_values(keys::BEDDING_DIP)?;
        let azimuth = layered.cell_values(keys::BEDDING_AZIMUTH)?;
        if !(0..self.bulk.len()).any(is_layered) {
            return Ok(());
        }
        for key in ACROSS {
            input.require_in_cells(
                key,
                "transverse isotropy needs all three moduli across the bedding",
                is_layered,
            )?;
        }
        self.bedding = vec![None; self.bulk.len()];
        for cell in (0..self.bulk.len()).filter(|&cell| is_layered(cell)) {
            if given.has_stiffness(cell) && given.stiffness.is_from(cell, keys::BULK_MODULUS) {
                let cause = format!("in {}, the rock is transversely isotropic", input.describe_cell(cell));
                return Err(given
                    .stiffness
                    .origin(cell)
                    .error(cause)
                    .remedy("give `young_modulus` along the bedding"));
            }
            let normal = normal(input, cell, &dip, &azimuth)?;
            self.make_layered(cell, normal, across.each_ref().map(|values| values[cell])).ok_or_else(|| {
                let cause = format!("in {}, no stable rock has these moduli", input.describe_cell(cell));
                across[1].origin(cell).error(cause).remedy(
                    "2 × poisson_ratio_across² × young_modulus / young_modulus_across must be below 1 − poisson_ratio",
                )
            })?;
        }
        Ok(())
    }

    /// None if the rock would not be stable.
    fn make_layered(
        &mut self,
        cell: usize,
        normal: Point,
        [young_across, ratio_across, c44]: [f64; 3],
    ) -> Option<()> {
        let ratio = self.poisson_ratio[cell];
        let young = 3.0 * self.bulk[cell] * (1.0 - 2.0 * ratio);
        let margin = 1.0 - ratio - 2.0 * ratio_across.powi(2) * young / young_across;
        let c66 = young / (2.0 * (1.0 + ratio));
        let c12 = young / (2.0 * margin) - c66;
        let c13 = young * ratio_across / margin;
        let c33 = young_across * (1.0 - ratio) / margin;
        self.bedding[cell] = Some(Bedding { normal, c12, c13, c33, c44, c66, grain_modulus: None });
        self.bulk[cell] = 1.0 / (2.0 * (1.0 - ratio) / young + (1.0 - 4.0 * ratio_across) / young_across);
        (margin > 0.0).then_some(())
    }
}

/// Beds that dip towards an azimuth have a normal that leans that way. In 2D they dip towards x.
fn normal(input: &Input, cell: usize, dip: &CellValues, azimuth: &CellValues) -> Result<Point> {
    let dim = input.mesh().dim();
    let (sine, cosine) = dip[cell].to_radians().sin_cos();
    let (east, north) = azimuth[cell].to_radians().sin_cos();
    let refuse = |values: &CellValues, remedy: &str| {
        Err(values
            .origin(cell)
            .error(format!("the bedding's normal must lie within the {dim}D mesh"))
            .remedy(remedy))
    };
    match dim {
        1 if sine != 0.0 => refuse(dip, "remove the dip"),
        1 => Ok([1.0, 0.0, 0.0]),
        2 if azimuth.entry(cell).is_some() => {
            refuse(azimuth, "remove the azimuth; a negative dip is towards −x")
        }
        2 => Ok([sine, cosine, 0.0]),
        _ => Ok([sine * east, sine * north, cosine]),
    }
}

impl Given {
    fn read(input: &Input, has_own_stiffness: &[bool]) -> Result<Self> {
        let others = input.within("its law gives the stiffness", |cell| !has_own_stiffness[cell]);
        let given = Self {
            stiffness: others.cell_values(keys::BULK_MODULUS)?,
            poisson_ratio: input.cell_values(keys::POISSON_RATIO)?,
            shear: others.cell_values(keys::SHEAR_MODULUS)?,
        };
        let lacks = |values: &CellValues, cell: usize| values.entry(cell).is_none();
        others.require_in_cells(keys::BULK_MODULUS, "", |cell| lacks(&given.shear, cell))?;
        input.require_in_cells(keys::POISSON_RATIO, "", |cell| {
            lacks(&given.shear, cell) || lacks(&given.stiffness, cell)
        })?;
        let is_overdetermined = |&cell: &usize| {
            let entries = [&given.stiffness, &given.poisson_ratio].map(|values| values.entry(cell));
            entries == [given.shear.entry(cell); 2]
        };
        match (0..given.shear.len()).find(is_overdetermined) {
            None => Ok(given),
            Some(cell) => {
                let error = given
                    .shear
                    .origin(cell)
                    .error("this material gives three elastic constants, but two fix the third");
                Err(error.remedy(
                    "keep two of `young_modulus` or `bulk_modulus`, `poisson_ratio` and `shear_modulus`",
                ))
            }
        }
    }

    /// A cell has the two constants that were given last. A later shear modulus alone keeps Poisson's ratio.
    fn has_stiffness(&self, cell: usize) -> bool {
        let stiffness = self.stiffness.entry(cell);
        stiffness >= self.shear.entry(cell) || stiffness > self.poisson_ratio.entry(cell)
    }

    fn has_poisson_ratio(&self, cell: usize) -> bool {
        !self.has_stiffness(cell) || self.poisson_ratio.entry(cell) >= self.shear.entry(cell)
    }

    fn poisson_ratio(&self, input: &Input, cell: usize) -> Result<f64> {
        if self.has_poisson_ratio(cell) {
            return Ok(self.poisson_ratio[cell]);
        }
        let stiffness = self.stiffness[cell];
        let shear = self.shear[cell];
        let ratio = match self.stiffness.is_from(cell, keys::YOUNG_MODULUS) {
            true => stiffness / (2.0 * shear) - 1.0,
            false => (3.0 * stiffness - 2.0 * shear) / (6.0 * stiffness + 2.0 * shear),
        };
        if ratio >= 0.5 {
            let place = input.describe_cell(cell);
            let cause = format!("in {place}, these moduli give a Poisson's ratio of {}", figure(ratio));
            return Err(self
                .shear
                .origin(cell)
                .error(cause)
                .remedy("the shear modulus is above a third of Young's"));
        }
        Ok(ratio)
    }

    fn bulk_modulus(&self, cell: usize, ratio: f64) -> f64 {
        match self.has_stiffness(cell) {
            true if self.stiffness.is_from(cell, keys::BULK_MODULUS) => self.stiffness[cell],
            true => self.stiffness[cell] / (3.0 * (1.0 - 2.0 * ratio)),
            false => 2.0 * self.shear[cell] * (1.0 + ratio) / (3.0 * (1.0 - 2.0 * ratio)),
        }
    }
}
