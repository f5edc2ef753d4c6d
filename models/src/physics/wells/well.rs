//! What a case says of one well: where it lies, and how it is run.

use poroform::Point;
use poroform_kit::words::clip;
use poroform_kit::{Input, InputError, Key, Origin, Scalar};

use super::keys::{self, WellKind};
use crate::medium::Medium;

type Result<T> = std::result::Result<T, InputError>;

/// A formula's direction is tried at so many times.
const SAMPLES: usize = 2000;

/// What a case says of a well. Its formulas are to be taken at the first point of the path.
#[derive(Clone, Debug)]
pub struct Well {
    /// Unique among wells. It may hold commas and quotes.
    pub name: String,
    /// One point, or in 3D or on an axis a polyline with no segment of zero length.
    pub path: Vec<Point>,
    pub control: Control,
    /// Only with a rate: the lowest pressure while it produces, and the highest while it injects.
    pub pressure_limit: Option<Scalar>,
    pub kind: Option<WellKind>,
    /// The well is shut at the surface while this is zero.
    pub open: Option<Scalar>,
    /// Always given with a pressure, a limit or a skin.
    pub radius: Option<f64>,
    pub skin: f64,
    /// The time at which it first opens. Until then it is not there.
    pub drilled: f64,
    /// Whether it stops producing where its pressure reaches zero, for lack of another limit.
    pub stops_at_zero: bool,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Control {
    /// In kg/s, positive producing.
    Rate(Scalar),
    Pressure(Scalar),
}

impl Control {
    pub fn value(&self) -> &Scalar {
        let (Self::Rate(value) | Self::Pressure(value)) = self;
        value
    }
}

impl Well {
    /// Whether it is a point with no bore, which only takes its rate from the cells there.
    pub fn is_source(&self) -> bool {
        self.radius.is_none() && self.path.len() == 1
    }

    /// Whether it has its given pressure at all times.
    pub fn always_holds_pressure(&self) -> bool {
        let is_from_the_start = matches!(&self.control, Control::Pressure(value) if value.onset().is_none());
        is_from_the_start && self.kind.is_none() && self.open.is_none()
    }

    pub(super) fn read(entry: &Input, medium: &Medium) -> Result<Self> {
        let name = entry.name(keys::WELL_NAME)?;
        let path = read_path(entry, &name, medium.is_axisymmetric)?;
        let value = |key| entry.optional(key, |entry, key| entry.scalar_at(key, path[0]));
        let control = match (value(keys::WELL_RATE)?, value(keys::WELL_PRESSURE)?) {
            (Some(rate), _) => Control::Rate(rate),
            (None, Some(pressure)) => Control::Pressure(pressure),
            (None, None) => {
                let error = entry.own_origin().error(format!("well `{}` has no control", clip(&name)));
                return Err(error.remedy("add `rate`, or `pressure` and `radius`"));
            }
        };
        check_combination(entry)?;
        let open = value(keys::WELL_OPEN)?;
        let opening = open.as_ref().map_or(Some(0.0), |open| open.first_nonzero(path[0], entry.time().end()));
        // A pressure that starts at zero or below counts from some other level.
        let is_absolute =
            |&x: &Point| medium.mesh.locate(x).is_some_and(|cell| medium.initial_pressure.at(cell, x) > 0.0);
        let has_bore = entry.has(keys::WELL_RADIUS) && !entry.has(keys::WELL_PRESSURE_LIMIT);
        let well = Self {
            drilled: opening.unwrap_or(f64::INFINITY).max(control.value().onset().unwrap_or(0.0)),
            stops_at_zero: has_bore && path.iter().any(is_absolute),
            control,
            pressure_limit: value(keys::WELL_PRESSURE_LIMIT)?,
            kind: entry.optional(keys::WELL_KIND, |entry, key| entry.choice(key, &keys::WELL_KINDS))?,
            open,
            radius: entry.optional(keys::WELL_RADIUS, Input::number)?,
            skin: entry.number(keys::WELL_SKIN)?,
            origin: entry.own_origin(),
            name,
            path,
        };
        well.check_direction(entry)?;
        Ok(well)
    }

    /// Whether a rate goes against the well's kind.
    pub fn forbids(&self, rate: f64) -> bool {
        match self.kind {
            Some(WellKind::Producer) => rate < 0.0,
            Some(WellKind::Injector) => rate > 0.0,
            None => false,
        }
    }

    /// Says what is wrong with such a rate.
    pub fn conflict(&self) -> String {
        let name = clip(&self.name);
        match self.kind {
            Some(WellKind::Injector) => format!("well `{name}` is an injector, but its rate is positive"),
            _ => format!("well `{name}` is a producer, but its rate is negative"),
        }
    }

    /// Refuses a rate that only ever goes against the well's kind, and gives a notice for one that does at times.
    fn check_direction(&self, entry: &Input) -> Result<()> {
        let Control::Rate(rate) = &self.control else { return Ok(()) };
        let sampled =
            |sample: usize| rate.at(self.path[0], entry.time().end() * sample as f64 / SAMPLES as f64);
        let rates: Vec<f64> = match rate.rows() {
            Some(rows) => rows.iter().map(|&[_, value]| value).collect(),
            None => (1..=SAMPLES).map(sampled).collect(),
        };
        if !rates.iter().any(|&rate| self.forbids(rate)) {
            return Ok(());
        }
        if rates.iter().any(|&rate| self.forbids(-rate)) {
            entry.notify(format!("{} at times; it is shut then", self.conflict()));
            return Ok(());
        }
        let error = rate.origin().error(self.conflict());
        Err(error.remedy("a rate is positive when it produces, and negative when it injects"))
    }
}

fn read_path(entry: &Input, name: &str, is_axisymmetric: bool) -> Result<Vec<Point>> {
    if entry.has(keys::WELL_AT) {
        return Ok(vec![entry.point(keys::WELL_AT)?]);
    } else if !entry.has(keys::WELL_PATH) {
        let error = entry.own_origin().error(format!("well `{}` has no place", clip(name)));
        return Err(error.remedy("add `at`, or in 3D a `path`"));
    } else if entry.mesh().dim() != 3 && !is_axisymmetric {
        let error = entry
            .origin(keys::WELL_PATH)
            .error("only a well in 3D has a path, or one on the axis of an axisymmetric mesh");
        return Err(error.remedy("give a point with `at`"));
    }
    let path = entry.polyline(keys::WELL_PATH)?;
    if is_axisymmetric && path.iter().any(|point| point[0] != 0.0) {
        let error =
            entry.origin(keys::WELL_PATH).error("in an axisymmetric mesh a path must lie on the axis x = 0");
        return Err(
            error.remedy("if the bore is a hole in the mesh, give its wall a `pressure` or an `outflow`")
        );
    }
    Ok(path)
}

/// Refuses keys that make no sense together.
fn check_combination(entry: &Input) -> Result<()> {
    let refuse = |key: Key, cause: &str, remedy: &str| Err(entry.origin(key).error(cause).remedy(remedy));
    if entry.has(keys::WELL_PRESSURE_LIMIT) && entry.has(keys::WELL_PRESSURE) {
        let remedy = "for a pressure with a largest rate, give that as `rate`, and the pressure as the limit";
        return refuse(keys::WELL_PRESSURE_LIMIT, "only a well with a `rate` has a pressure limit", remedy);
    }
    if entry.has(keys::WELL_SKIN) && entry.mesh().dim() == 1 {
        return refuse(
            keys::WELL_SKIN,
            "a well in 1D is a plane, and has no skin",
            "give it a layer of other rock",
        );
    }
    let need_a_radius = [
        (keys::WELL_PRESSURE, "under pressure control"),
        (keys::WELL_PRESSURE_LIMIT, "with a pressure limit"),
        (keys::WELL_SKIN, "with a skin"),
    ];
    for (key, how) in need_a_radius {
        if entry.has(key) && !entry.has(keys::WELL_RADIUS) {
            return refuse(key, &format!("a well {how} needs a radius"), "add `radius = 0.1`, say");
        }
    }
    Ok(())
}
