//! Named fields in one vector: what each is, and where it lies.

use std::ops::Range;
use std::sync::Arc;

use poroform::{AnySpace, Communicator};

use crate::error::Result;

pub(super) type Norm = Arc<dyn Fn(&[f64]) -> Result<f64> + Send + Sync>;

/// A field that is solved for, with its equation. A [`Physics`](super::Physics) declares it.
#[derive(Clone)]
pub struct Unknown {
    pub(super) name: &'static str,
    pub(super) kind: Kind,
    pub(super) space: Option<AnySpace>,
    len: usize,
    pub(super) unit: f64,
    pub(super) noise: f64,
    /// The peak of a field that a flow carries.
    pub(super) peak: Option<Norm>,
    /// The size of a field in the part of the mesh where that is largest.
    pub(super) in_parts: Option<Norm>,
    norm: Option<Norm>,
    pub(super) cells: Option<CellConstants>,
    pub(super) apart: Option<Apart>,
}

/// What a field's equation is. Fields that are solved together lie in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Equilibrium,
    Balance,
    Numbers,
}

/// The cells of a field whose balance is taken cell by cell, and those of them that can be made to balance.
#[derive(Clone)]
pub(super) struct CellConstants {
    pub all: AnySpace,
    pub free: Option<AnySpace>,
}

#[derive(Clone, Copy)]
pub(super) struct Apart {
    pub acts_back: bool,
    pub petsc_prefix: &'static str,
}

impl Unknown {
    /// A field whose equation has no rates, as that of displacement has none.
    pub fn equilibrium(name: &'static str, space: &AnySpace) -> Self {
        Self {
            space: Some(space.clone()),
            kind: Kind::Equilibrium,
            ..Self::numbers(name, space.unknown_count())
        }
    }

    /// A field whose equation is the rate of something that is stored, plus what flows out.
    pub fn balance(name: &'static str, space: &AnySpace) -> Self {
        Self { kind: Kind::Balance, ..Self::equilibrium(name, space) }
    }

    /// Numbers that lie on no mesh, such as the pressures in wells. Every rank has all of them, and of their equations.
    /// They follow from the other fields, so checkpoints do not hold them.
    pub fn numbers(name: &'static str, len: usize) -> Self {
        Self {
            name,
            kind: Kind::Numbers,
            space: None,
            len,
            unit: 1.0,
            noise: 0.0,
            peak: None,
            in_parts: None,
            norm: None,
            cells: None,
            apart: None,
        }
    }

    /// How much of it goes with one unit of the other fields. A field that is all but zero is measured against those.
    #[must_use]
    pub fn with_unit(self, unit: f64) -> Self {
        Self { unit, ..self }
    }

    /// The size of a change in its unknowns that round-off in a law with [memory](super::Physics::has_memory) may cause.
    #[must_use]
    pub fn with_noise(self, noise: f64) -> Self {
        Self { noise, ..self }
    }

    /// Says that a flow carries it, and gives its largest size from its unknowns. Its errors sit at fronts and add up, where
    /// those of diffusion spread and fade. So steps are judged by that `peak`, and more strictly as they grow in number.
    #[must_use]
    pub fn carried(self, peak: impl Fn(&[f64]) -> Result<f64> + Send + Sync + 'static) -> Self {
        Self { peak: Some(Arc::new(peak)), ..self }
    }

    /// Has steps judged by a second measure too, so that a small part of the mesh with a pace of its own is not lost in the
    /// norm. For a uniform field both should agree.
    #[must_use]
    pub fn judged_in_parts(self, largest: impl Fn(&[f64]) -> Result<f64> + Send + Sync + 'static) -> Self {
        Self { in_parts: Some(Arc::new(largest)), ..self }
    }

    /// The norm in which its changes are measured, from its unknowns. The default is their root mean square.
    #[must_use]
    pub fn with_norm(self, norm: impl Fn(&[f64]) -> Result<f64> + Send + Sync + 'static) -> Self {
        Self { norm: Some(Arc::new(norm)), ..self }
    }

    /// Has its [balance](super::Physics::balance) taken on each of the `cells`, a `DG<0>` space. Where the field has
    /// a constant of its own on each cell, as EG and DG do, give those cells as `free`: every step then ends by
    /// balancing them to round-off.
    #[must_use]
    pub fn balanced_on(self, cells: &AnySpace, free: Option<&AnySpace>) -> Self {
        Self { cells: Some(CellConstants { all: cells.clone(), free: free.cloned() }), ..self }
    }

    /// Has it solved after the other fields, by a linear solve of its own whose PETSc options have a prefix. If it
    /// `acts_back` on them, that is repeated until all agree.
    #[must_use]
    pub fn apart(self, petsc_prefix: &'static str, acts_back: bool) -> Self {
        Self { apart: Some(Apart { acts_back, petsc_prefix }), ..self }
    }
}

/// The fields of a model, in the order of their unknowns. Those that are solved together come first.
pub(super) struct Layout {
    pub fields: Vec<Unknown>,
    starts: Vec<usize>,
    pub ranks: Communicator,
}

impl Layout {
    pub fn new(mut fields: Vec<Unknown>, ranks: Communicator) -> Self {
        fields.sort_by_key(|field| (field.apart.is_some(), field.kind));
        let mut starts = vec![0];
        fields.iter().for_each(|field| starts.push(starts[starts.len() - 1] + field.len));
        Self { fields, starts, ranks }
    }

    pub fn index(&self, name: &str) -> usize {
        let index = self.fields.iter().position(|field| field.name == name);
        index.unwrap_or_else(|| panic!("no physics declares a field `{name}`"))
    }

    pub fn all(&self) -> Range<usize> {
        0..self.fields.len()
    }

    /// The fields that are solved together, and then those that are each solved apart.
    pub fn together(&self) -> Range<usize> {
        0..self.fields.partition_point(|field| field.apart.is_none())
    }

    /// Whether a field that is solved apart acts back on the others.
    pub fn has_feedback(&self) -> bool {
        self.fields.iter().any(|field| field.apart.is_some_and(|apart| apart.acts_back))
    }

    pub fn apart(&self) -> Range<usize> {
        self.together().end..self.fields.len()
    }

    /// The fields of a range that lie on the mesh. They come before the numbers.
    pub fn on_mesh(&self, fields: &Range<usize>) -> Range<usize> {
        let count = self.fields[fields.clone()].iter().take_while(|field| field.space.is_some()).count();
        fields.start..fields.start + count
    }

    /// The unknowns of some fields.
    pub fn span(&self, fields: &Range<usize>) -> Range<usize> {
        self.starts[fields.start]..self.starts[fields.end]
    }

    pub fn range(&self, field: usize) -> Range<usize> {
        self.span(&(field..field + 1))
    }

    /// Where a field's unknowns lie in a vector that starts with the `first` field.
    pub fn range_from(&self, first: usize, field: usize) -> Range<usize> {
        self.starts[field] - self.starts[first]..self.starts[field + 1] - self.starts[first]
    }

    /// Collective.
    pub fn root_mean_square(&self, values: &[f64]) -> f64 {
        let own_squares = values.iter().map(|value| value * value).sum();
        let [squares, count] = self.ranks.sums([own_squares, values.len() as f64]);
        (squares / count.max(1.0)).sqrt()
    }

    /// Collective. The field's own norm of its unknowns.
    pub fn norm(&self, field: usize, values: &[f64]) -> Result<f64> {
        match &self.fields[field].norm {
            Some(norm) => norm(values),
            None => Ok(self.root_mean_square(values)),
        }
    }

    /// Collective. The unknowns that a field has on the whole mesh.
    pub fn whole_count(&self, field: usize) -> usize {
        let own = self.fields[field].space.as_ref().map_or(0, |space| space.own_unknowns().count());
        self.ranks.sum(own as f64) as usize
    }
}
