//! How a physics joins the simulator: by its keys, and by a description of what a case says of it.

use std::any::Any;
use std::sync::Arc;

use poroform_kit::coupled::Physics;
use poroform_kit::{Input, InputError, Key, Result};

use super::law::Recipe;
use crate::medium::spaces::Spaces;
use crate::medium::{Domain, Medium, Presets};

type Preset = fn(&Input, &mut Presets) -> Result<(), InputError>;
type Read = fn(&Input, &mut Medium, &Descriptions) -> Result<Option<Box<dyn Description>>, InputError>;

/// Each folder of `physics` has one, named `MODULE`.
pub struct Module {
    pub keys: &'static [Key],
    /// Settles what reading the medium depends on.
    pub preset: Option<Preset>,
    /// Reads and checks its keys on the whole mesh, after those of the earlier physics. None if the case leaves it off.
    pub read: Read,
}

/// What a case says of one physics, on the whole mesh.
pub trait Description: Any {
    /// Does the work that needs the whole mesh, and finds the mistakes that only the discrete method shows.
    fn plan(&mut self, _: &Input, _: &mut Medium, _: &Spaces) -> Result<()> {
        Ok(())
    }

    fn traits(&self, _: &Medium) -> Result<Traits> {
        Ok(Traits::default())
    }

    /// Shows what follows from its keys, for `poroform check`.
    fn show_derived(&self, _: &Input, _: &Medium) {}

    /// Makes its terms on this rank's part of the mesh, after those of the `earlier` physics.
    fn build(self: Box<Self>, domain: &Arc<Domain>, earlier: &[Box<dyn Physics>])
    -> Result<Box<dyn Physics>>;
}

/// What the simulator must know of a physics before it is built.
#[derive(Default)]
pub struct Traits {
    /// The name of a field of its own besides displacement and pressure, and its unknowns on the whole mesh.
    pub field: Option<(&'static str, usize)>,
    /// The memory that this field or its laws take, in bytes.
    pub memory: f64,
    /// Whether it changes the matrix of displacement and pressure as the run goes on.
    pub changes_matrix: bool,
    /// Whether it adds the tangents of laws to that matrix.
    pub has_tangents: bool,
    /// Whether a corner that is moved would start from other values.
    pub start_varies_with_place: bool,
    /// The key that turns it on, if no checkpoint of version 1 can have had it.
    pub key_after_version_1: Option<&'static str>,
}

/// The descriptions of the physics that are on, in order.
pub struct Descriptions {
    pub all: Vec<Box<dyn Description>>,
    /// The law that the simulator was built with.
    pub own_law: Recipe,
}

impl Descriptions {
    pub fn get<D: Description>(&self) -> Option<&D> {
        self.all.iter().find_map(|description| (&**description as &dyn Any).downcast_ref())
    }

    /// For a physics that every case has.
    pub fn of<D: Description>(&self) -> &D {
        self.get().expect("it is always on, and has been read")
    }
}

/// One of the physics that have been built.
pub fn built<P: Physics>(earlier: &[Box<dyn Physics>]) -> Option<&P> {
    earlier.iter().find_map(|physics| (&**physics as &dyn Any).downcast_ref())
}
