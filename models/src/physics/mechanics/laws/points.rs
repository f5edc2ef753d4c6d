//! The quadrature points of the cells that have a law, and the integrals over them.

use std::ops::Range;
use std::sync::Arc;

use poroform::{CellSet, DG, Dynamic, Element, Field, MatrixFree, Point, Quadrature, Space, Tensor, Vector};
use poroform_kit::Result;

use super::forms::at_points::{self, Grains};
use super::forms::isotropic;
use crate::medium::embedding::Embedding;
use crate::medium::{Domain, spaces};

/// A tangent within this share of Hooke's is elastic.
const ELASTIC: f64 = 1e-9;

/// The components xx, yy, zz, xy, yz and xz of a stress or a strain.
pub type Six = [f64; 6];
/// By columns.
pub type Moduli = [Six; 6];

type Sixes = Dynamic<<Vector<DG<0>, 6> as Element>::Value>;
type Matrices = Dynamic<<Tensor<DG<0>, 6> as Element>::Value>;

/// Six numbers at each point.
pub struct Values(pub Field<Sixes>);

/// Points are numbered cell by cell. A cell's *place* is its index among [`cells`](Self::cells).
pub struct Points {
    domain: Arc<Domain>,
    pub cells: Vec<usize>,
    /// Those that are there in the present phase.
    pub present: CellSet,
    pub per_cell: usize,
    pub space: Space<Sixes>,
    /// On all cells.
    matrices: Space<Matrices>,
    pub nodal: Space<Dynamic>,
    /// From the pressure to the nodes of these cells.
    pub embedding: Embedding,
    grains: Grains,
}

/// The Lamé constants of a cell.
#[derive(Clone, Copy)]
pub struct Hooke {
    lambda: f64,
    shear_modulus: f64,
}

impl Values {
    #[inline]
    pub fn all(&self) -> &[Six] {
        self.0.values().as_chunks().0
    }

    pub fn all_mut(&mut self) -> &mut [Six] {
        self.0.values_mut().as_chunks_mut().0
    }
}

impl Hooke {
    #[inline]
    pub fn stress(self, strain: Six) -> Six {
        let volumetric = strain[0] + strain[1] + strain[2];
        std::array::from_fn(|i| match i {
            0..3 => isotropic::normal_stress(self.lambda, self.shear_modulus, volumetric, strain[i]),
            _ => self.shear_modulus * strain[i],
        })
    }

    /// By how much a tangent exceeds its own.
    #[inline]
    pub fn excess(self, tangent: &Moduli) -> Moduli {
        let mut excess = *tangent;
        for axis in 0..3 {
            excess[axis][..3].iter_mut().for_each(|entry| *entry -= self.lambda);
            excess[axis][axis] -= 2.0 * self.shear_modulus;
            excess[3 + axis][3 + axis] -= self.shear_modulus;
        }
        excess
    }

    fn strain(self, stress: Six) -> Six {
        let volumetric = (stress[0] + stress[1] + stress[2]) / (3.0 * self.lambda + 2.0 * self.shear_modulus);
        std::array::from_fn(|i| match i {
            0..3 => (stress[i] - self.lambda * volumetric) / (2.0 * self.shear_modulus),
            _ => stress[i] / self.shear_modulus,
        })
    }

    /// Stands in for an excess in a factorisation. Unless flow is normal, its symmetric part would make the stiffness
    /// indefinite. The square of its skew part mends that.
    pub fn symmetric(self, excess: &Moduli) -> Moduli {
        let skew: Moduli =
            std::array::from_fn(|i| std::array::from_fn(|j| (excess[i][j] - excess[j][i]) / 2.0));
        let strains = skew.map(|column| self.strain(column));
        let mended = |i: usize, j: usize| skew[i].iter().zip(strains[j]).map(|(a, b)| a * b).sum::<f64>();
        std::array::from_fn(|i| std::array::from_fn(|j| excess[i][j] - skew[i][j] + mended(i, j)))
    }

    /// Whether a tangent is its own.
    #[inline]
    pub fn has(self, tangent: &Moduli) -> bool {
        let allowed = ELASTIC * (self.lambda + 2.0 * self.shear_modulus);
        self.excess(tangent).as_flattened().iter().fold(true, |all, entry| all & (entry.abs() <= allowed))
    }
}

impl Points {
    /// Collective.
    pub fn new(domain: &Arc<Domain>, set: &CellSet) -> Result<Self> {
        let medium = &domain.medium;
        let mesh = &medium.mesh;
        let is_linear = medium.discretization.degree == 1 && mesh.cell_kind().is_simplex();
        let (space, matrices) = match (is_linear, medium.is_axisymmetric) {
            (true, false) => spaces_of::<2>(domain)?,
            (true, true) => spaces_of::<3>(domain)?,
            (false, false) => spaces_of::<4>(domain)?,
            (false, true) => spaces_of::<5>(domain)?,
        };
        let per_cell = space.unknown_count() / (6 * mesh.cell_count());
        let space = space.restricted(0, set)?;
        let mut cells = set.indices().to_vec();
        cells.sort_unstable_by_key(|&cell| space.cell_unknowns(0, cell).next());
        let unknowns = cells.iter().flat_map(|&cell| space.cell_unknowns(0, cell));
        assert!(unknowns.eq(0..space.unknown_count()), "the points of a cell follow each other");
        let nodal = spaces::nodal(mesh, &medium.discretization)?.restricted(0, set)?;
        Ok(Self {
            domain: domain.clone(),
            present: set.clone(),
            embedding: Embedding::new(&domain.spaces.pressure, &nodal),
            grains: Grains {
                biot_coefficient: domain.cells.space.per_cell(|cell| medium.rock.biot_coefficient[cell]),
                bulk_modulus: domain.cells.space.per_cell(|cell| medium.rock.bulk_modulus[cell]),
            },
            cells,
            per_cell,
            space,
            matrices,
            nodal,
        })
    }

    pub fn zeros(&self) -> Values {
        Values(self.space.zero())
    }

    /// The points of the cell at a place.
    pub fn of(&self, place: usize) -> Range<usize> {
        self.per_cell * place..self.per_cell * (place + 1)
    }

    pub fn place_of(&self, cell: usize) -> Option<usize> {
        Some(self.space.cell_unknowns(0, cell).next()? / (6 * self.per_cell))
    }

    #[inline]
    pub fn hooke(&self, place: usize) -> Hooke {
        let (rock, cell) = (&self.domain.medium.rock, self.cells[place]);
        Hooke { lambda: rock.lambda(cell), shear_modulus: rock.shear(cell) }
    }

    /// Collective. The root of the integral of a square, which is given at the points of some places in turn.
    pub fn norm(&self, places: &[usize], square: impl Fn(usize, usize) -> f64) -> f64 {
        let cells = &self.domain.cells;
        let of_cell = |(index, &place): (usize, &usize)| {
            let sum: f64 =
                self.of(index).zip(self.of(place)).map(|(index, point)| square(index, point)).sum();
            cells.volume.values()[cells.slots[self.cells[place]]] * sum / self.per_cell as f64
        };
        self.domain.ranks().sum(places.iter().enumerate().map(of_cell).sum()).sqrt()
    }

    /// Collective. What a displacement, a pressure and a free strain at the nodes of these cells do to the skeleton.
    pub fn strains(&self, displacement: Vec<f64>, pressure: &[f64], free_strain: Vec<f64>) -> Result<Values> {
        let strain = at_points::skeleton_strain {
            space: &self.space,
            geometry: &self.domain.cells.geometry,
            grains: &self.grains,
            displacement: &self.domain.spaces.displacement.field(displacement)?,
            pore_pressure: &self.nodal.field(self.embedding.at_nodes(pressure))?,
            free_strain: &self.nodal.field(free_strain)?,
        };
        Ok(Values(strain.evaluate()?))
    }

    /// Collective. The position of each point, and a pressure there.
    pub fn positions(&self, pressure: &[f64]) -> Result<Vec<(Point, f64)>> {
        let pore_pressure = &self.nodal.field(self.embedding.at_nodes(pressure))?;
        let places = Values(at_points::places { space: &self.space, pore_pressure }.evaluate()?);
        Ok(places.all().iter().map(|&[x, y, z, pressure, ..]| ([x, y, z], pressure)).collect())
    }

    /// The volume that each point stands for.
    pub fn weights(&self) -> Result<Vec<f64>> {
        let weights =
            at_points::weights { test: &self.space, geometry: &self.domain.cells.geometry }.assemble()?;
        Ok(weights.into_iter().step_by(6).collect())
    }

    /// The forces on the nodes that a stress in the present cells resists.
    pub fn force(&self, stress: &Values) -> Result<Vec<f64>> {
        let (test, geometry) = (&self.domain.spaces.displacement, &self.domain.cells.geometry);
        Ok(at_points::force { test, geometry, values: &stress.0, cells: &self.present }.assemble()?)
    }

    /// Collective. The mean in each cell of the mesh, which is zero without a law.
    pub fn means(&self, values: &Values) -> Result<Vec<Six>> {
        let Domain { medium, cells, .. } = &*self.domain;
        let test = &Space::new(&medium.mesh)?;
        let mut means =
            at_points::means { test, geometry: &cells.geometry, values: &values.0, cells: &self.present }
                .assemble()?;
        test.synchronize(&mut means);
        Ok(cells.slots.iter().map(|&slot| means.as_chunks().0[slot]).collect())
    }

    /// Collective. Moduli at the points of some places in turn, as a field on their cells.
    pub fn tangents(&self, places: &[usize], moduli: Vec<Moduli>) -> Result<Tangents<'_>> {
        let mut is_chosen = vec![false; self.domain.mesh().cell_count()];
        places.iter().for_each(|&place| is_chosen[self.cells[place]] = true);
        let cells = self.domain.mesh().cells_where(|cell| is_chosen[cell]);
        let moduli = self.matrices.restricted(0, &cells)?.field(moduli.into_flattened().into_flattened())?;
        Ok(Tangents { points: self, cells, moduli })
    }
}

fn spaces_of<const DEGREE: usize>(domain: &Domain) -> Result<(Space<Sixes>, Space<Matrices>)> {
    let sixes = Space::<Vector<Quadrature<DEGREE>, 6>>::new(domain.mesh())?;
    Ok((sixes.erased(), Space::<Tensor<Quadrature<DEGREE>, 6>>::new(domain.mesh())?.erased()))
}

/// Moduli on some cells, and the operators that they make.
pub struct Tangents<'a> {
    points: &'a Points,
    cells: CellSet,
    moduli: Field<Matrices>,
}

impl Tangents<'_> {
    pub fn by_displacement(&self) -> Result<MatrixFree> {
        let Self { points: Points { domain, .. }, cells, moduli } = self;
        let (test, geometry) = (&domain.spaces.displacement, &domain.cells.geometry);
        Ok(at_points::tangent { test, trial: test, geometry, moduli, cells }.matrix_free()?)
    }

    /// By the pressure at the nodes.
    pub fn by_pressure(&self) -> Result<MatrixFree> {
        let Self { points: Points { domain, nodal, grains, .. }, cells, moduli } = self;
        let (test, geometry) = (&domain.spaces.displacement, &domain.cells.geometry);
        Ok(at_points::tangent_by_pressure { test, trial: nodal, geometry, grains, moduli, cells }
            .matrix_free()?)
    }
}

/// a + factor × b.
#[inline]
pub fn plus(a: Six, factor: f64, b: Six) -> Six {
    std::array::from_fn(|i| a[i] + factor * b[i])
}

/// The sum of the squares of the components.
#[inline]
pub fn square(a: Six) -> f64 {
    a.iter().map(|entry| entry * entry).sum()
}
