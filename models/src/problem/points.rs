//! Wells and probes: named places that must lie in the mesh.

use std::collections::HashMap;

use super::Fluid;
use super::domain::Domain;
use super::sampling::Sampler;
use crate::case::{Item, Origin, Range, Result, Scalar};
use crate::values::units::Measure;
use crate::values::words::{clip, compose, point};

/// Into how many parts a segment of a path is cut, to find where it leaves a mesh that is not convex.
const PATH_SAMPLES: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct Well {
    /// Unique among wells. It may hold commas and quotes.
    pub name: String,
    /// One point, or in 3D a polyline with no segment of zero length.
    pub path: Vec<[f64; 3]>,
    pub control: Control,
    /// Always given under pressure control.
    pub radius: Option<f64>,
    pub origin: Origin,
}

/// A formula is to be taken at the first point of the path.
#[derive(Clone, Debug)]
pub(crate) enum Control {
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

pub(super) fn read_wells(
    root: &Item,
    domain: &Domain,
    sampler: &Sampler,
    fluid: &Fluid,
) -> Result<Vec<Well>> {
    let (scope, mut names) = (domain.scope.with_time(), HashMap::new());
    let read = |entry: Item| {
        let label = entry.require("name", "\"producer\"")?;
        let name = label.text()?;
        check_name(&name, &label, &mut names)?;
        let what = format!("well `{}`", clip(&name));
        let path = match entry.either(["at", "path"])? {
            Some((0, at)) => vec![read_point(&at, &what, domain)?],
            Some((_, path)) => read_path(&path, &what, domain)?,
            None => return Err(entry.error(format!("{what} has no place"), "add `at`, or in 3D a `path`")),
        };
        let radius = entry.optional("radius", |item| item.number(Measure::LENGTH, Range::POSITIVE))?;
        let control =
            match entry.either(["rate", "pressure"])? {
                Some((0, rate)) => Control::Rate(
                    rate.scalar(Measure::MASS_RATE.in_dimension(scope.dim).or_volume(fluid.density), scope)?,
                ),
                Some((_, pressure)) if radius.is_some() => {
                    Control::Pressure(pressure.scalar(Measure::PRESSURE, scope)?)
                }
                Some((_, pressure)) => {
                    return Err(pressure
                        .error("a well under pressure control needs a radius", "add `radius = 0.1`, say"));
                }
                None => {
                    return Err(entry
                        .error(format!("{what} has no control"), "add `rate`, or `pressure` and `radius`"));
                }
            };
        sampler.check(control.value(), path[..1].iter().copied(), false)?;
        Ok(Well { name, path, control, radius, origin: entry.origin() })
    };
    root.repeated("well").into_iter().map(read).collect()
}

pub(super) fn read_probes(root: &Item, domain: &Domain) -> Result<Vec<(String, [f64; 3])>> {
    let mut names = HashMap::new();
    let read = |(name, item): (&str, Item)| {
        check_name(name, &item, &mut names)?;
        if item.is_table() {
            return Err(
                item.error("a probe is a point", "write `NAME = [x, y]`, and quote a name that has a dot")
            );
        }
        Ok((name.to_owned(), read_point(&item, &format!("probe `{}`", clip(name)), domain)?))
    };
    root.optional("output.probes", |probes| probes.entries())?
        .unwrap_or_default()
        .into_iter()
        .map(read)
        .collect()
}

/// Names head columns of the history, so they must be visible and distinct.
fn check_name(name: &str, item: &Item, seen: &mut HashMap<String, Origin>) -> Result<()> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(
            item.error("the name is empty or has a control character", "use visible characters on one line")
        );
    }
    match seen.insert(compose(name), item.origin()) {
        Some(first) => Err(item
            .error(format!("the name `{}` is used twice", clip(name)), "rename one")
            .note(&first, "first used here")),
        None => Ok(()),
    }
}

fn read_point(item: &Item, what: &str, domain: &Domain) -> Result<[f64; 3]> {
    let x = item.vector(domain.scope.dim, Measure::LENGTH, Range::ANY)?;
    require_inside(x, item, what, domain).map(|()| x)
}

fn require_inside(x: [f64; 3], item: &Item, what: &str, domain: &Domain) -> Result<()> {
    let outside = || {
        item.error(format!("{what} is outside the mesh at {}", point(&x[..domain.scope.dim])), domain.span())
    };
    domain.mesh.locate(x).map(drop).ok_or_else(outside)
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
