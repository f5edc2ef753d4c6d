//! How generated code describes its kernels and passes their inputs. None of this is public interface.

use poroform_elements::{CellKind, Point};

use crate::mesh::{CellSet, FacetSet};
use crate::simd::{Entry, Law};
use crate::space::{AnyField, AnySpace};
use crate::{Error, Result};

/// Something for each variant of a form.
pub struct Compiled<T: 'static> {
    pub name: &'static str,
    /// The binding of the region of each `dS` that takes a continuous field from one side of a facet only. An
    /// integral that vanishes for that reason has no kernel, and is still here.
    pub continuous_regions: &'static [Option<usize>],
    pub variants: &'static [Variant<T>],
}

pub struct Variant<T: 'static> {
    pub cell: CellKind,
    /// The entry of each list of spaces that the form depends on.
    pub choices: &'static [usize],
    pub kernels: &'static [T],
}

/// The choice of a list whose spaces are `Dynamic`.
pub const AT_RUN_TIME: usize = usize::MAX;

/// The entry of a list of spaces. Each of the `entries` spells the spaces of some variables, and each of the `inputs`
/// has its name, the place of its variable among those, and its space.
pub fn choose(
    form: &str,
    by_types: usize,
    entries: &[(usize, &[&str])],
    inputs: &[(&str, usize, &AnySpace)],
) -> Result<usize> {
    if by_types != AT_RUN_TIME {
        return Ok(by_types);
    }
    let given: Vec<_> =
        inputs.iter().map(|&(name, place, space)| (name, place, space.element_name())).collect();
    let fits = |listed: &[&str]| given.iter().all(|(_, place, element)| listed[*place] == element);
    entries.iter().find(|(_, listed)| fits(listed)).map(|&(choice, _)| choice).ok_or_else(|| {
        let given = Vec::from_iter(given.iter().map(|(name, _, element)| format!("`{name}` in `{element}`")));
        let listed = Vec::from_iter(entries.iter().map(|(_, listed)| format!("`{}`", listed.join(", "))));
        Error::invalid(format!(
            "`{form}` is not compiled for {}, but for {}; add that to the list after `for`",
            given.join(" and "),
            listed.join(", ")
        ))
    })
}

impl<T> Compiled<T> {
    pub(super) fn select(&self, cell: CellKind, choices: &[usize]) -> Result<&'static [T]> {
        if choices.contains(&AT_RUN_TIME) {
            return Err(Error::invalid(format!(
                "to inspect `{}`, name its spaces in place of `Dynamic`",
                self.name
            )));
        }
        let listed = || self.variants.iter().filter(|variant| variant.choices == choices);
        listed().find(|variant| variant.cell == cell).map(|variant| variant.kernels).ok_or_else(|| {
            let cells = listed().map(|variant| variant.cell.to_string()).collect::<Vec<_>>().join(", ");
            Error::invalid(format!(
                "`{}` is compiled for {cells}, not for {cell}; add that cell to the list after `for`",
                self.name
            ))
        })
    }
}

/// One integral. Facet kernels take their cells turned so that the facet is facet 0 of each, with its
/// vertices in the same order.
pub struct Kernel {
    pub measure: Measure,
    /// The binding of its region.
    pub region: Option<usize>,
    /// Whether exchanging `'+'` and `'-'` changes it.
    pub depends_on_sides: bool,
    /// What the input array holds, in order.
    pub inputs: &'static [Input],
    pub input_len: usize,
    pub blocks: &'static [OutputBlock],
    pub output_len: usize,
    /// Whether its last output is not zero where a `solve` or a law has failed.
    pub may_fail: bool,
    pub run: Entry,
}

/// One integral of a matrix-free operator. The output of `prepare` is stored, and `apply` reads it.
pub struct Action {
    pub prepare: Kernel,
    pub apply: Kernel,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    Cell,
    Exterior,
    Interior,
}

pub enum Input {
    Position(Leg),
    /// The vector that a matrix-free operator is applied to.
    Trial(Leg),
    Field {
        binding: usize,
        leg: Leg,
    },
    Constant {
        binding: usize,
    },
    /// A closure that the kernel calls. It takes no room in the input array.
    Law {
        binding: usize,
    },
    /// A function at some points, each given by a weight for every vertex.
    Function {
        binding: usize,
        side: usize,
        vertex_weights: &'static [f64],
    },
}

/// Some nodes of one part of a space, on the `'+'` (0) or `'-'` (1) side.
#[derive(Clone, Copy)]
pub struct Leg {
    pub part: usize,
    pub side: usize,
    pub nodes: &'static [u8],
}

/// A run of the output array: by test node, trial node, test component and trial component.
pub struct OutputBlock {
    pub start: usize,
    pub test: Option<Leg>,
    pub trial: Option<Leg>,
}

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Field(&'a AnyField),
    Scalar(f64),
    Vector([f64; 3]),
    Tensor([[f64; 3]; 3]),
    ScalarFunction(&'a (dyn Fn(Point) -> f64 + Sync)),
    VectorFunction(&'a (dyn Fn(Point) -> [f64; 3] + Sync)),
    TensorFunction(&'a (dyn Fn(Point) -> [[f64; 3]; 3] + Sync)),
    Law(&'a dyn Law),
    Cells(&'a CellSet),
    Facets(&'a FacetSet),
}
