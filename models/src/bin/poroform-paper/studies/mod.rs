//! The studies.

pub(super) mod columns;
mod comparison;
pub(super) mod convergence;
pub(super) mod enrichment;
mod field;
mod figures;
mod gap;
mod iterations;
mod samples;
mod size;

use super::page::Section;
use poroform_kit::Result;
pub use size::Size;

pub struct Study {
    pub name: &'static str,
    pub title: &'static str,
    pub run: fn(&mut Section, Size) -> Result<()>,
}

pub const STUDIES: [Study; 7] = [
    Study { name: "convergence", title: "Convergence for Poisson's equation", run: convergence::study },
    Study { name: "terzaghi", title: "Terzaghi's consolidation", run: columns::terzaghi },
    Study { name: "two-layer", title: "Consolidation of two layers", run: columns::two_layer },
    Study { name: "structured", title: "Structured heterogeneity", run: samples::structured },
    Study { name: "random-2d", title: "Random rock in 2D", run: samples::random_2d },
    Study { name: "random-3d", title: "Random rock in 3D", run: samples::random_3d },
    Study { name: "field", title: "A layered field drained by fractures", run: field::study },
];
