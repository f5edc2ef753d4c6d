//! Wells: where they lie, and how they are run.

use std::collections::HashMap;

use super::Fluid;
use super::domain::Domain;
use super::points::{check_name, read_point, require_inside};
use super::sampling::Sampler;
use crate::case::{Item, Origin, Range, Result, Scalar};
use crate::values::units::Measure;
use crate::values::words::clip;

/// Into how many parts a segment of a path is cut, to find where it leaves a mesh that is not convex.
const PATH_SAMPLES: usize = 32;

/// Its formulas are to be taken at the first point of the path.
#[derive(Clone, Debug)]
pub(crate) struct Well {
    /// Unique among wells. It may hold commas and quotes.
    pub name: String,
    /// One point, or in 3D a polyline with no segment of zero length.
    pub path: Vec<[f64; 3]>,
    pub control: Control,
    /// Only with a rate: the lowest pressure while it produces, and the highest while it injects.
    pub pressure_limit: Option<Scalar>,
    pub kind: Option<WellKind>,
    /// The well is shut at the surface while this is zero.
    pub open: Option<Scalar>,
    /// Always given with a pressure, a limit or a skin.
    pub radius: Option<f64>,
    pub skin: f64,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum Control {
    /// In kg/s, positive producing.
    Rate(Scalar),
    Pressure(Scalar),
}

/// The only way in which a well may flow at the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WellKind {
    Producer,
    Injector,
}

impl Control {
    pub fn value(&self) -> &Scalar {
        let (Self::Rate(value) | Self::Pressure(value)) = self;
        value
    }
}

impl WellKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Producer => "producer",
            Self::Injector => "injector",
        }
    }

    /// The sign of its rates.
    fn sign(self) -> f64 {
        match self {
            Self::Producer => 1.0,
            Self::Injector => -1.0,
        }
    }
}

impl Well {
    /// Whether it is a point with no bore, which only takes its rate from the cells there.
    pub fn is_source(&self) -> bool {
        self.radius.is_none() && self.path.len() == 1
    }

    /// Whether it has its given pressure at all times.
    pub fn always_holds_pressure(&self) -> bool {
        matches!(self.control, Control::Pressure(_)) && self.kind.is_none() && self.open.is_none()
    }
}

pub(super) fn read(
    root: &Item,
    domain: &Domain,
    sampler: &Sampler,
    fluid: &Fluid,
    notices: &mut Vec<String>,
) -> Result<Vec<Well>> {
    let mut names = HashMap::new();
    let mut wells = Vec::new();
    for entry in root.repeated("well") {
        let label = entry.require("name", "\"producer\"")?;
        let name = label.text()?;
        check_name(&name, &label, &mut names)?;
        let well = read_well(&entry, name, domain, fluid)?;
        for value in [Some(well.control.value()), well.pressure_limit.as_ref(), well.open.as_ref()] {
            value.map_or(Ok(()), |value| sampler.check(value, std::iter::once(well.path[0]), false))?;
        }
        notices.extend(check_direction(&well, sampler)?);
        wells.push(well);
    }
    Ok(wells)
}

fn read_well(entry: &Item, name: String, domain: &Domain, fluid: &Fluid) -> Result<Well> {
    let scope = domain.scope.with_time();
    let what = format!("well `{}`", clip(&name));
    let path = match entry.either(["at", "path"])? {
        Some((0, at)) => vec![read_point(&at, &what, domain)?],
        Some((_, path)) => read_path(&path, &what, domain)?,
        None => return Err(entry.error(format!("{what} has no place"), "add `at`, or in 3D a `path`")),
    };
    let radius = entry.optional("radius", |item| item.number(Measure::LENGTH, Range::POSITIVE))?;
    let needs_radius = |item: &Item, how: &str| match radius {
        Some(_) => Ok(()),
        None => Err(item.error(format!("a well {how} needs a radius"), "add `radius = 0.1`, say")),
    };
    let control = match entry.either(["rate", "pressure"])? {
        Some((0, rate)) => {
            let measure = Measure::MASS_RATE.in_dimension(scope.dim).or_volume(fluid.density);
            Control::Rate(rate.scalar(measure, scope)?)
        }
        Some((_, pressure)) => {
            needs_radius(&pressure, "under pressure control")?;
            Control::Pressure(pressure.scalar(Measure::PRESSURE, scope)?)
        }
        None => {
            return Err(
                entry.error(format!("{what} has no control"), "add `rate`, or `pressure` and `radius`")
            );
        }
    };
    let pressure_limit = entry.optional("pressure_limit", |limit| {
        if matches!(control, Control::Pressure(_)) {
            let remedy =
                "for a pressure with a largest rate, give that as `rate`, and the pressure as the limit";
            return Err(limit.error("only a well with a `rate` has a pressure limit", remedy));
        }
        needs_radius(&limit, "with a pressure limit")?;
        limit.scalar(Measure::PRESSURE, scope)
    })?;
    let skin = entry.optional("skin", |skin| {
        if scope.dim == 1 {
            return Err(
                skin.error("a well in 1D is a plane, and has no skin", "give it a layer of other rock")
            );
        }
        needs_radius(&skin, "with a skin")?;
        skin.number(Measure::RATIO, Range::ANY)
    })?;
    let kinds = [WellKind::Producer, WellKind::Injector].map(|kind| (kind.name(), kind));
    Ok(Well {
        name,
        path,
        control,
        pressure_limit,
        kind: entry.optional("kind", |kind| kind.choice(&kinds))?,
        open: entry.optional("open", |open| open.switch(scope))?,
        radius,
        skin: skin.unwrap_or(0.0),
        origin: entry.origin(),
    })
}

/// Refuses a rate that only ever goes against the well's kind, and gives a notice for one that does at times.
fn check_direction(well: &Well, sampler: &Sampler) -> Result<Option<String>> {
    let (Control::Rate(rate), Some(kind)) = (&well.control, well.kind) else { return Ok(None) };
    let rates: Vec<f64> = match rate.table() {
        Some(table) => table.rows().iter().map(|&[_, value]| value).collect(),
        None => sampler.times(rate, 1, false).into_iter().map(|time| rate.at(well.path[0], time)).collect(),
    };
    if !rates.iter().any(|rate| rate * kind.sign() < 0.0) {
        return Ok(None);
    }
    let name = clip(&well.name);
    let conflict = match kind {
        WellKind::Producer => format!("well `{name}` is a producer, but its rate is negative"),
        WellKind::Injector => format!("well `{name}` is an injector, but its rate is positive"),
    };
    if rates.iter().any(|rate| rate * kind.sign() > 0.0) {
        return Ok(Some(format!("{conflict} at times; it is shut then")));
    }
    Err(rate
        .origin
        .error(conflict)
        .remedy("a rate is positive when it produces, and negative when it injects"))
}

fn read_path(item: &Item, what: &str, domain: &Domain) -> Result<Vec<[f64; 3]>> {
    let points = item.one_or_many();
    if domain.scope.dim != 3 {
        return Err(item.error("only a well in 3D has a path", "give a point with `at`"));
    } else if points.len() < 2 || !points[0].is_list() {
        return Err(item.error(
            "a path needs two points or more",
            "write [[x, y, z], [x, y, z]], or give one point with `at`",
        ));
    }
    let mut path = points.iter().map(|point| read_point(point, what, domain)).collect::<Result<Vec<_>>>()?;
    path.dedup();
    if path.len() == 1 {
        return Err(item.error("the path has no length", "give distinct points, or one point with `at`"));
    }
    for (ends, sample) in path.windows(2).flat_map(|ends| (1..PATH_SAMPLES).map(move |sample| (ends, sample)))
    {
        let along = sample as f64 / PATH_SAMPLES as f64;
        require_inside(
            [0, 1, 2].map(|i| ends[0][i] + along * (ends[1][i] - ends[0][i])),
            item,
            what,
            domain,
        )?;
    }
    Ok(path)
}
