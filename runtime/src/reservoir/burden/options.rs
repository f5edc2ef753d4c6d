//! What a user asks of a burden: how far it reaches, and how fast its layers grow.

/// How [`Mesh::with_burden`](crate::Mesh::with_burden) surrounds a reservoir. Lengths are in the mesh's units, and
/// its last axis points up.
///
/// ```
/// use poroform::{Burden, CellKind, MeshBuilder};
///
/// let axes = [vec![0.0, 100.0, 200.0], vec![-1050.0, -1000.0]];
/// let reservoir = MeshBuilder::grid_with(CellKind::Quadrilateral, &axes)?.build()?;
/// let mesh = reservoir.with_burden(&Burden::new().outward(5000.0).without_side("left"))?;
/// assert_eq!(mesh.cells_in("reservoir")?.indices(), [0, 1]);
/// assert_eq!(mesh.facet_centroid(mesh.facets_in("top")?.indices()[0])[1], 0.0);
/// # Ok::<(), poroform::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Burden {
    pub(super) surface: f64,
    pub(super) down: Option<f64>,
    pub(super) outward: Option<f64>,
    pub(super) growth: f64,
    pub(super) bare_sides: Vec<String>,
    pub(super) contacts: Vec<f64>,
    pub(super) first_layer: Option<f64>,
}

impl Default for Burden {
    fn default() -> Self {
        Self {
            surface: 0.0,
            down: None,
            outward: None,
            growth: 3.0,
            bare_sides: Vec::new(),
            contacts: Vec::new(),
            first_layer: None,
        }
    }
}

impl Burden {
    /// Rock up to the level zero. Down and outward it reaches ten times the depth of the reservoir's base, or
    /// ten times half its width if that is more.
    pub fn new() -> Self {
        Self::default()
    }

    /// The level of the ground.
    pub fn surface(mut self, level: f64) -> Self {
        self.surface = level;
        self
    }

    /// How far the rock reaches below the reservoir's lowest point. It may be zero.
    pub fn down(mut self, distance: f64) -> Self {
        self.down = Some(distance);
        self
    }

    /// How far the rock reaches beyond each side. It may be zero.
    pub fn outward(mut self, distance: f64) -> Self {
        self.outward = Some(distance);
        self
    }

    /// How many times thicker each layer is than the one before, from 1 to 10. The default is 3.
    pub fn growth(mut self, factor: f64) -> Self {
        self.growth = factor;
        self
    }

    /// A level at which two layers meet, as at a contact of rocks. One that lies beside the reservoir or outside the
    /// burden has no effect.
    pub fn contact(mut self, level: f64) -> Self {
        self.contacts.push(level);
        self
    }

    /// Makes the first layers above and below about this share of the reservoir's thickness, if they were thicker. They
    /// stay above a thousandth of the width of its cells.
    pub fn first_layer(mut self, share: f64) -> Self {
        self.first_layer = Some(share);
        self
    }

    /// Adds no rock beyond one side, as on an axis or a plane of symmetry: `left` or `right` in x, and in 3D
    /// `front` or `back` in y.
    pub fn without_side(mut self, side: &str) -> Self {
        self.bare_sides.push(side.into());
        self
    }
}
