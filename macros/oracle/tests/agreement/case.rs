//! Random inputs of whatever type a form asks for, recorded for the naive evaluator.

use std::cell::RefCell;

use poroform::{AnyField, CellSet, Element, FacetSet, Field, Matrix, MatrixFree, Mesh, Operator, Space};
use poroform_oracle::Data;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub struct Case {
    pub mesh: Mesh,
    /// Whether the last part of each space is restricted to some cells.
    restricted: bool,
    data: RefCell<Data>,
    /// The unknowns that stand for the test function and for the trial function.
    arguments: [RefCell<Vec<f64>>; 2],
}

impl Case {
    pub fn new(mesh: &Mesh, restricted: bool) -> Self {
        Self { mesh: mesh.clone(), restricted, data: RefCell::default(), arguments: Default::default() }
    }

    pub fn into_data(self) -> Data {
        self.data.into_inner()
    }

    fn some_cells(&self, seed: usize) -> CellSet {
        self.mesh.cells_where(|cell| !(cell + seed).is_multiple_of(3))
    }

    /// A space, a random field of it, and the same function in the whole space.
    fn random<E: Element>(&self, seed: usize) -> (Space<E>, Field<E>, AnyField) {
        let whole = Space::<E>::new(&self.mesh).unwrap();
        let random = &mut ChaCha8Rng::seed_from_u64(seed as u64);
        let last = whole.part_ranges().len() - 1;
        let is_real = whole.cell_unknowns(last, 0).eq(whole.cell_unknowns(last, 1));
        let restricted = self.restricted && !is_real;
        let cells = if restricted { self.some_cells(seed) } else { self.mesh.cells_where(|_| true) };
        let space = if restricted { whole.restricted(last, &cells).unwrap() } else { whole.clone() };
        let mut field = space.zero();
        let mut extended = whole.zero();
        field.values_mut().fill_with(|| random.random_range(-1.0..1.0));
        for part in 0..=last {
            for cell in (0..self.mesh.cell_count()).filter(|&cell| part < last || cells.contains(cell)) {
                for (own, other) in space.cell_unknowns(part, cell).zip(whole.cell_unknowns(part, cell)) {
                    extended.values_mut()[other] = field.values()[own];
                }
            }
        }
        (space, field, AnyField::clone(&extended))
    }

    pub fn field<E: Element>(&self, input: usize) -> Field<E> {
        let (_, field, extended) = self.random(input);
        self.data.borrow_mut().fields.insert(input, extended);
        field
    }

    pub fn test<E: Element>(&self) -> Space<E> {
        let (space, field, extended) = self.random(100);
        self.data.borrow_mut().test = Some(extended);
        self.arguments[0].replace(field.values().to_vec());
        space
    }

    pub fn trial<E: Element>(&self) -> Space<E> {
        let (space, field, extended) = self.random(101);
        self.data.borrow_mut().trial = Some(extended);
        self.arguments[1].replace(field.values().to_vec());
        space
    }

    pub fn cells(&self, input: usize) -> CellSet {
        self.data.borrow_mut().cells.entry(input).or_insert_with(|| self.some_cells(input)).clone()
    }

    pub fn interior(&self, input: usize) -> FacetSet {
        self.facets(input, self.some_cells(input).boundary().interior())
    }

    /// All interior facets, with the lower cell as `'+'`.
    pub fn anywhere(&self, input: usize) -> FacetSet {
        let set = self.mesh.facets_where(|_| true).interior().with_any_plus_side();
        self.data.borrow_mut().facets.insert(input, (set.clone(), self.mesh.cells_where(|_| false)));
        set
    }

    pub fn crack(&self, input: usize) -> FacetSet {
        self.facets(input, self.mesh.facets_where(|facet| facet % 3 != 1).both_sides())
    }

    fn facets(&self, input: usize, set: FacetSet) -> FacetSet {
        self.data.borrow_mut().facets.insert(input, (set.clone(), self.some_cells(input)));
        set
    }

    pub fn linear(&self, vector: &[f64]) -> f64 {
        self.arguments[0].borrow().iter().zip(vector).map(|(a, b)| a * b).sum()
    }

    /// Also checks that the copy for users is the same matrix, and the matrix-free form too.
    pub fn bilinear(&self, matrix: &Matrix, operator: &MatrixFree) -> f64 {
        let [v, u] = self.arguments.each_ref().map(RefCell::borrow);
        assert_same_operator(matrix, operator, &u);
        let terms: Vec<_> = matrix.to_sprs().iter().map(|(a, (i, j))| v[i] * a * u[j]).collect();
        let value = self.linear(&matrix.product(&u));
        let magnitude = terms.iter().map(|t| t.abs()).sum::<f64>();
        assert!((terms.iter().sum::<f64>() - value).abs() <= 1e-12 * magnitude);
        value
    }

    /// The evaluator visits a node once from each of its cells.
    pub fn nodal(&self, field: &AnyField) -> f64 {
        let v = self.arguments[0].borrow();
        let unknowns = (0..self.mesh.cell_count()).flat_map(|cell| field.space().cell_unknowns(0, cell));
        unknowns.map(|unknown| v[unknown] * field.values()[unknown]).sum()
    }

    /// The evaluator visits a node once from each facet of a region, and may do that `from_both_sides`.
    pub fn on_facets(&self, field: &AnyField, region: usize, from_both_sides: bool) -> f64 {
        let v = self.arguments[0].borrow();
        let of_facet = |&facet: &usize| {
            let visits = if from_both_sides && self.mesh.facet_cells(facet).1.is_some() { 2.0 } else { 1.0 };
            let terms =
                field.space().facet_unknowns(0, facet).map(|unknown| v[unknown] * field.values()[unknown]);
            visits * terms.sum::<f64>()
        };
        self.data.borrow().facets[&region].0.indices().iter().map(of_facet).sum()
    }
}

/// In a product, in its diagonal blocks, and in all the entries that solvers can ask for.
fn assert_same_operator(matrix: &Matrix, operator: &MatrixFree, vector: &[f64]) {
    let entries = matrix.to_sprs();
    let largest = entries.data().iter().fold(1.0, |largest, entry| entry.abs().max(largest));
    let assert_close = |found: f64, expected: f64| {
        assert!((found - expected).abs() <= 1e-11 * largest, "{found} is not {expected}");
    };
    let expected = matrix.product(vector);
    for product in [operator.product(vector), operator.matrix().unwrap().product(vector)] {
        assert_eq!(product.len(), expected.len());
        product.iter().zip(&expected).for_each(|(found, expected)| assert_close(*found, *expected));
    }
    for (found, (row, column)) in operator.diagonal_blocks().to_sprs().iter() {
        assert_close(*found, entries.get(row, column).copied().unwrap_or(0.0));
    }
}
