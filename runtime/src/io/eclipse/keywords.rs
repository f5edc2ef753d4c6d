//! What each keyword of a deck means for the mesh.

/// The sections that are read. A file without any, as GRDECL is, counts as the grid's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Runspec,
    /// GRID and EDIT.
    Grid,
    Props,
    /// REGIONS and SOLUTION.
    Later,
}

/// A change to the values of an array within a box.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Equals,
    Add,
    Multiply,
    AtLeast,
    AtMost,
    Copy,
}

/// The size in SI of a deck's units.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Units {
    pub length: f64,
    pub pressure: f64,
}

pub(super) const METRIC: Units = Units { length: 1.0, pressure: 1e5 };
pub(super) const FOOT: f64 = 0.3048;
const MILLIDARCY: f64 = 9.869_232_667_160_13e-16;
const PSI: f64 = 6_894.757_293_168_361;
const ATMOSPHERE: f64 = 101_325.0;

/// What follows a keyword that is passed over.
#[derive(Clone, Copy)]
pub(super) enum Body {
    Nothing,
    Record,
    /// Records up to an empty one.
    Records,
    /// Everything up to this keyword.
    Until(&'static str),
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Section(Section),
    /// Nothing further concerns the mesh.
    End,
    EndOfFile,
    Include,
    Paths,
    Title,
    Dimensions,
    Units(Units),
    FileUnit,
    GridUnit,
    Box,
    EndBox,
    Operation(Operation),
    /// A value for each cell of the box.
    Array,
    /// Values that place the cells, and are not one to a cell.
    Geometry,
    Faults,
    /// It does not change the mesh or its arrays.
    Harmless(Body),
    NotHonoured(Body),
    /// The deck has this, which cannot be read.
    Refused(&'static str),
    Unknown,
}

pub(super) fn meaning(keyword: &str) -> Meaning {
    use Meaning::{Harmless, NotHonoured, Refused};
    match keyword {
        "RUNSPEC" => Meaning::Section(Section::Runspec),
        "GRID" | "EDIT" => Meaning::Section(Section::Grid),
        "PROPS" => Meaning::Section(Section::Props),
        "REGIONS" | "SOLUTION" => Meaning::Section(Section::Later),
        "SUMMARY" | "SCHEDULE" | "END" => Meaning::End,
        "ENDINC" => Meaning::EndOfFile,
        "INCLUDE" => Meaning::Include,
        "PATHS" => Meaning::Paths,
        "TITLE" => Meaning::Title,
        "DIMENS" | "SPECGRID" => Meaning::Dimensions,
        "METRIC" => Meaning::Units(METRIC),
        "FIELD" => Meaning::Units(Units { length: FOOT, pressure: PSI }),
        "LAB" => Meaning::Units(Units { length: 0.01, pressure: ATMOSPHERE }),
        "PVT-M" => Meaning::Units(Units { length: 1.0, pressure: ATMOSPHERE }),
        "FILEUNIT" => Meaning::FileUnit,
        "GRIDUNIT" => Meaning::GridUnit,
        "BOX" => Meaning::Box,
        "ENDBOX" => Meaning::EndBox,
        "EQUALS" => Meaning::Operation(Operation::Equals),
        "ADD" => Meaning::Operation(Operation::Add),
        "MULTIPLY" => Meaning::Operation(Operation::Multiply),
        "MINVALUE" => Meaning::Operation(Operation::AtLeast),
        "MAXVALUE" => Meaning::Operation(Operation::AtMost),
        "COPY" => Meaning::Operation(Operation::Copy),
        "COORD" | "ZCORN" | "DXV" | "DYV" | "DZV" | "DEPTHZ" => Meaning::Geometry,
        "FAULTS" => Meaning::Faults,
        "ECHO" | "NOECHO" | "INIT" | "NEWTRAN" | "OLDTRAN" | "NOGGF" | "NONNC" | "NOWARN" | "WARN"
        | "RPTRUNSP" | "SKIP300" | "ENDSKIP" => Harmless(Body::Nothing),
        "GRIDFILE" | "MAPUNITS" | "GDORIENT" | "MESSAGES" | "OUTSOL" => Harmless(Body::Record),
        "SKIP" | "SKIP100" => Harmless(Body::Until("ENDSKIP")),
        "COORDSYS" => Harmless(Body::Record),
        "CARFIN" | "RADFIN" | "RADFIN4" | "REFINE" => NotHonoured(Body::Until("ENDFIN")),
        "PINCH" | "MINPV" | "MINPORV" | "MAPAXES" | "GDFILE" | "IMPORT" => NotHonoured(Body::Record),
        "EQUALREG" | "ADDREG" | "MULTIREG" | "COPYREG" | "COPYBOX" | "OPERATE" | "OPERATER" | "MULTFLT"
        | "MULTREGT" | "MULTREGP" | "NNC" | "EDITNNC" | "ADDZCORN" | "EQLZCORN" | "AQUNUM" | "AQUCON" => {
            NotHonoured(Body::Records)
        }
        "RADIAL" | "SPIDER" | "INRAD" | "DRV" | "DTHETAV" => Refused(RADIAL),
        "DUALPORO" | "DUALPERM" => {
            Refused("dual porosity, which is not read; give the matrix's layers alone")
        }
        _ if keyword.starts_with("RPT") => Harmless(Body::Record),
        _ if role(keyword) != Role::Other => Meaning::Array,
        _ => Meaning::Unknown,
    }
}

pub(super) const RADIAL: &str =
    "a radial grid, which is not read; make an axisymmetric mesh of its radii instead";

/// What an array with a value for each cell is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// DX, DY, DZ or TOPS.
    Extent,
    Activity,
    Porosity,
    NetToGross,
    Permeability,
    Pressure,
    Saturation,
    Region,
    /// It scales what a simulator derives from the cells, and is harmless while it is 1.
    Multiplier,
    /// It replaces what a simulator derives from the cells.
    Derived,
    Other,
}

pub(super) fn role(name: &str) -> Role {
    match name {
        "DX" | "DY" | "DZ" | "TOPS" => Role::Extent,
        "ACTNUM" => Role::Activity,
        "PORO" => Role::Porosity,
        "NTG" => Role::NetToGross,
        "PERMX" | "PERMY" | "PERMZ" => Role::Permeability,
        "PRESSURE" => Role::Pressure,
        "SWAT" | "SGAS" | "SOIL" => Role::Saturation,
        "SATNUM" | "FIPNUM" | "PVTNUM" | "EQLNUM" | "ROCKNUM" | "IMBNUM" | "FLUXNUM" | "MULTNUM"
        | "OPERNUM" => Role::Region,
        "MULTX" | "MULTY" | "MULTZ" | "MULTX-" | "MULTY-" | "MULTZ-" | "MULTPV" => Role::Multiplier,
        "TRANX" | "TRANY" | "TRANZ" | "PORV" | "DEPTH" | "DZNET" | "MINPVV" | "PERMXY" | "PERMYZ"
        | "PERMZX" => Role::Derived,
        _ => Role::Other,
    }
}

impl Role {
    /// The value of a cell that the deck says nothing of.
    pub fn default_value(self) -> f64 {
        if matches!(self, Self::Activity | Self::NetToGross | Self::Region) { 1.0 } else { f64::NAN }
    }

    /// The size in SI of the unit of an array that the mesh keeps.
    pub fn unit(self, units: Units) -> f64 {
        match self {
            Self::Permeability => MILLIDARCY,
            Self::Pressure => units.pressure,
            _ => 1.0,
        }
    }
}
