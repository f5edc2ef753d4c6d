//! Units that mean different things to different people, and are refused with the reason.

use std::ops::Range;

use crate::values::Fault;
use crate::values::words::{clip, figure};

/// Names, what is wrong with them, and what to write.
const MISLEADING: &[(&str, &str, &str)] = &[
    (
        "mt MT mtpa MTPA mtpy Mton mton MMt MMT ton tons",
        "is ambiguous: tons may be metric, short or long, and an `m` or `M` may mean metric, a thousand or a million",
        "write `t` for a tonne, `kt` for a thousand, or `Mt` for a megatonne",
    ),
    (
        "Mbbl MBBL mbbl mstb Mbpd mbpd MBPD MBOPD Mbopd mbopd Mgal",
        "is ambiguous: it may mean a thousand or a million",
        "write `kbbl` or `MSTB` for a thousand barrels, `MMbbl` for a million, or the number in full",
    ),
    (
        "km3 Mm3 MM3 Gm3 MMm3 MSm3 Msm3 MSM3 MMSm3 mcm Mcm MCM",
        "is ambiguous: its prefix may count a thousand or a million cubic metres, or be cubed with the metre",
        "write the number in full, in `m^3` or `Sm3`",
    ),
    (
        "scf SCF Mscf MSCF mscf MMscf MMSCF mmscf Mcf MCF mcf MMcf MMCF mmcf Bcf BCF Bscf scfd Mscfd MSCFD \
         MMscfd MMSCFD mmscfd Nm3 nm3 NM3",
        "is a volume of gas at the surface, whose density the case does not have",
        "multiply it by that density, and give the mass, as in `t/day`",
    ),
    ("hs", "is ambiguous: it may mean hours or hectoseconds", "write `h` or `s`"),
];

/// At the surface no gas is this dense, and no liquid this light. In kg/m³.
const COMPRESSED_GAS: Range<f64> = 5.0..450.0;

pub fn fault_of(name: &str) -> Option<Fault> {
    let (_, cause, remedy) =
        MISLEADING.iter().find(|(names, ..)| names.split(' ').any(|known| known == name))?;
    Some(Fault::new(format!("the unit `{name}` {cause}"), *remedy))
}

/// If a unit has a misleading name: the unit with a plain name in its place, and the multiples of that which it may mean.
pub fn meanings(unit: &str) -> Option<(String, &'static [f64])> {
    const PLAIN: [(&str, &[f64]); 5] = [
        ("t", &[1.0, 1e3, 1e6]),
        ("bbl", &[1e3, 1e6]),
        ("m3", &[1e3, 1e6, 1e9]),
        ("m3", &[]),
        ("s", &[100.0, 3600.0]),
    ];
    let row_of =
        |name: &str| MISLEADING.iter().position(|(names, ..)| names.split(' ').any(|known| known == name));
    let (name, row) =
        unit.split(|c: char| !c.is_alphanumeric()).find_map(|name| Some((name, row_of(name)?)))?;
    let (plain, multiples) = PLAIN[row];
    // Names such as `Mbpd` hold their own unit of time.
    unit.contains('/').then(|| (unit.replacen(name, plain, 1), multiples))
}

/// A volume at the surface counts at the fluid's one density, which suits a liquid but not a gas at depth.
pub fn check_surface_density(unit: &str, density: f64) -> Result<(), Fault> {
    if !COMPRESSED_GAS.contains(&density) {
        return Ok(());
    }
    let cause = format!(
        "`{}` counts volumes at the surface, but {} kg/m³ is the density of a gas at depth",
        clip(unit),
        figure(density)
    );
    Err(Fault::new(cause, "multiply by the density at the surface, and give the mass, as in `t/day`"))
}

/// For a total that may be per metre.
pub fn check_per_metre(unit: &str) -> Result<(), Fault> {
    if !unit.ends_with("/ms") {
        return Ok(());
    }
    let cause = format!("`{}` is ambiguous: it may be per millisecond, or per metre and second", clip(unit));
    Err(Fault::new(cause, "write `/s`, or `/(m s)`"))
}
