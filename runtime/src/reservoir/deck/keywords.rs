//! What each keyword of a deck means for the mesh.

use super::shapes::shape;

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

/// A change to the values of an array.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Equals,
    Add,
    Multiply,
    AtLeast,
    AtMost,
    Copy,
    /// By a function that the record names.
    Operate,
}

/// The cells that an operation changes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Box,
    Region,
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
    GridOptions,
    Pinch,
    Box,
    EndBox,
    Operation(Operation, Scope),
    /// A value for each cell of the box.
    Array,
    /// Values that place the cells, and are not one to a cell.
    Geometry,
    Faults,
    /// The keyword does not change the mesh or its arrays, in any section.
    Harmless,
    /// The keyword could change the mesh or its arrays, in any section.
    NotHonoured,
    /// The deck has this, which cannot be read.
    Refused(&'static str),
    /// The keyword could change the mesh or its arrays in GRID and EDIT only.
    Other,
}

pub(super) fn meaning(keyword: &str) -> Meaning {
    use Meaning::Refused;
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
        "GRIDOPTS" => Meaning::GridOptions,
        "PINCH" => Meaning::Pinch,
        "BOX" => Meaning::Box,
        "ENDBOX" => Meaning::EndBox,
        "EQUALS" => Meaning::Operation(Operation::Equals, Scope::Box),
        "ADD" => Meaning::Operation(Operation::Add, Scope::Box),
        "MULTIPLY" => Meaning::Operation(Operation::Multiply, Scope::Box),
        "MINVALUE" => Meaning::Operation(Operation::AtLeast, Scope::Box),
        "MAXVALUE" => Meaning::Operation(Operation::AtMost, Scope::Box),
        "COPY" => Meaning::Operation(Operation::Copy, Scope::Box),
        "OPERATE" => Meaning::Operation(Operation::Operate, Scope::Box),
        "EQUALREG" => Meaning::Operation(Operation::Equals, Scope::Region),
        "ADDREG" => Meaning::Operation(Operation::Add, Scope::Region),
        "MULTIREG" => Meaning::Operation(Operation::Multiply, Scope::Region),
        "COPYREG" => Meaning::Operation(Operation::Copy, Scope::Region),
        "OPERATER" => Meaning::Operation(Operation::Operate, Scope::Region),
        "COORD" | "ZCORN" | "DXV" | "DYV" | "DZV" | "DEPTHZ" => Meaning::Geometry,
        "FAULTS" => Meaning::Faults,
        "ECHO" | "NOECHO" | "INIT" | "NEWTRAN" | "OLDTRAN" | "NOGGF" | "NONNC" | "NOWARN" | "WARN"
        | "GRIDFILE" | "MAPUNITS" | "GDORIENT" | "MESSAGE" | "MESSAGES" | "OUTSOL" | "COORDSYS"
        | "COLUMNS" | "DEBUG" | "FORMFEED" | "EXTRAPMS" | "RPTRUNSP" | "RPTGRID" | "RPTGRIDL" | "RPTINIT"
        | "RPTISOL" => Meaning::Harmless,
        "CARFIN" | "RADFIN" | "RADFIN4" | "REFINE" | "COPYBOX" | "GDFILE" | "IMPORT" | "MULTFLT"
        | "MULTREGT" | "PYINPUT" => Meaning::NotHonoured,
        "RADIAL" | "SPIDER" | "INRAD" | "DRV" | "DTHETAV" => Refused(RADIAL),
        "DUALPORO" | "DUALPERM" => {
            Refused("dual porosity, which is not read; give the matrix's layers alone")
        }
        _ if role(keyword) != Role::Other => Meaning::Array,
        _ => Meaning::Other,
    }
}

/// Whether a word is a keyword that simulators know.
pub(super) fn is_known(keyword: &str) -> bool {
    shape(keyword).is_some() || !matches!(meaning(keyword), Meaning::Other)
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
    /// The array scales what a simulator derives from the cells, and is harmless while it is 1.
    Multiplier,
    /// The array replaces what a simulator derives from the cells.
    Derived,
    /// The array holds a step of a calculation by OPERATE.
    Scratch,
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
        | "OPERNUM" | "ISOLNUM" | "MISCNUM" | "ENDNUM" => Role::Region,
        "MULTX" | "MULTY" | "MULTZ" | "MULTX-" | "MULTY-" | "MULTZ-" | "MULTPV" => Role::Multiplier,
        "TRANX" | "TRANY" | "TRANZ" | "PORV" | "DEPTH" | "DZNET" | "MINPVV" | "PERMXY" | "PERMYZ"
        | "PERMZX" => Role::Derived,
        // Users name further sets of regions as they like, after these letters.
        _ if name.len() > 3 && name.starts_with("FIP") && shape(name).is_none() => Role::Region,
        _ if name.strip_prefix("WORK").is_some_and(|number| number.parse::<u8>().is_ok()) => Role::Scratch,
        _ => Role::Other,
    }
}

impl Role {
    /// The value of a cell that the deck says nothing of.
    pub fn default_value(self) -> f64 {
        match self {
            Self::Activity | Self::NetToGross | Self::Region | Self::Multiplier => 1.0,
            _ => f64::NAN,
        }
    }

    /// Whether its values are whole numbers.
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Activity | Self::Region)
    }

    /// Whether lower layers without a value take that of an upper one.
    pub fn is_filled_from_above(self) -> bool {
        matches!(self, Self::Porosity | Self::Permeability)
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
