//! Every item that a release has had, with its full type. Add to this file, and never change what it has.
//!
//! `cargo-semver-checks` does this for the runtime, but cannot follow the types that this crate takes from the kit.

use std::fmt::{Debug, Display};
use std::ops::Index;

use poroform::{AnyField, Mesh, Point};
use poroform_models::{
    Boundary, Case, Error, FacetFluxes, InputError, Material, Quantity, Record, Simulation, Value, Well,
};

type Result<T> = std::result::Result<T, Error>;
type Read<T> = std::result::Result<T, InputError>;

const _: () = {
    let _: fn() -> Case = Case::new;
    let _: fn(String, &[String]) -> Read<Case> = Case::read;
    let _: fn(&str, String) -> Read<Case> = Case::parse;
    let _: fn(&mut Case, &str) -> Read<()> = Case::set;
    let _: [fn(Case, &str, f64) -> Case; 2] = [Case::with, Case::probe];
    let _: fn(Case, Mesh) -> Case = Case::mesh;
    let _: [fn(Case, f64, String) -> Case; 3] = [Case::box_mesh, Case::fluid, Case::time];
    let _: fn(Case, f64) -> Case = Case::initial_pressure;
    let _: fn(Case, Material) -> Case = Case::material;
    let _: fn(Case, Boundary) -> Case = Case::boundary;
    let _: fn(Case, Well) -> Case = Case::well;

    let _: fn() -> Material = Material::everywhere;
    let _: fn(i32) -> Material = Material::region;
    let _: fn(&str) -> Material = Material::at;
    let _: [fn(Material, f64) -> Material; 9] = [
        Material::bulk_modulus,
        Material::young_modulus,
        Material::poisson_ratio,
        Material::biot_coefficient,
        Material::grain_modulus,
        Material::porosity,
        Material::permeability,
        Material::grain_density,
        Material::source,
    ];

    let _: fn(i32) -> Boundary = Boundary::on;
    let _: fn(&str) -> Boundary = Boundary::at;
    let _: fn(Boundary, &str) -> Boundary = Boundary::only_where;
    let _: fn(Boundary) -> Boundary = Boundary::interior;
    let _: [fn(Boundary, &str, f64) -> Boundary; 2] = [Boundary::displacement, Boundary::plate];
    let _: [fn(Boundary, f64) -> Boundary; 4] =
        [Boundary::pressure, Boundary::outflow, Boundary::traction, Boundary::load];

    let _: [fn(&str, f64) -> Well; 2] = [Well::at, Well::along];
    let _: [fn(Well, f64) -> Well; 3] = [Well::rate, Well::pressure, Well::radius];

    let _: fn(Vec<f64>) -> Value = Value::per_cell;
    let _: fn(Vec<(f64, String)>) -> Value = Value::time_table;
    let _: [fn(f64, String, u32) -> Value; 2] = [Value::normal, Value::lognormal];
    let _: fn() -> Value = Value::table;
    let _: fn(Value, &str, f64) -> Value = Value::with;

    let _: fn(&Case) -> Result<Simulation> = Simulation::new;
    let _: fn(Simulation) -> Simulation = Simulation::without_cutting;
    let _: fn(&mut Simulation) -> Result<Option<&Record>> = Simulation::step;
    let _: fn(&mut Simulation) -> Vec<String> = Simulation::take_notices;
    let _: fn(&Simulation) -> &Record = Simulation::record;
    let _: fn(&Simulation) -> [usize; 2] = Simulation::unknown_counts;
    let _: fn(&Simulation) -> bool = Simulation::is_finished;
    let _: fn(&Simulation) -> &Mesh = Simulation::mesh;
    let _: [fn(&Simulation) -> &AnyField; 2] = [Simulation::displacement, Simulation::pressure];
    let _: fn(&Simulation, Point) -> Result<(Point, f64)> = Simulation::at;
    let _: fn(&Simulation, usize, Point) -> (Point, f64) = Simulation::in_cell;
    let _: fn(&Simulation, Quantity) -> Result<Vec<f64>> = Simulation::cell_values;
    let _: fn(&Simulation) -> Result<FacetFluxes> = Simulation::facet_fluxes;
    let _: fn(&Simulation, String) -> Result<()> = Simulation::write_fields;
    let _: fn(&FacetFluxes, usize, usize) -> f64 = FacetFluxes::out_of;

    let _: fn(&Record) -> &[String] = Record::columns;
    let _: fn(&Record) -> &[f64] = Record::values;
    let _: fn(&Record, &str) -> Option<f64> = Record::get;
    let _: fn(&Record) -> f64 = Record::time;
    let _: fn(InputError) -> Error = Error::Input;
    let _: fn(poroform::Error) -> Error = Error::Run;
};

const _: () = {
    const fn is_data<T: Clone + Debug + Send + Sync + Unpin>() {}
    const fn is_error<T: std::error::Error + From<InputError>>() {}
    const fn is_value<T: Into<Value>>() {}
    const fn is_shown<T: Display>() {}
    const fn is_row<T: Default + for<'a> Index<&'a str, Output = f64>>() {}
    const fn is_name<T: Copy + Eq>() {}
    const fn is_movable<T: Debug + Send + Sync>() {}
    is_data::<(Case, Material, Boundary, Well, Value, Record, Quantity, FacetFluxes, Error, InputError)>();
    is_error::<Error>();
    is_error::<InputError>();
    is_value::<&[Vec<[bool; 2]>]>();
    is_value::<i64>();
    is_value::<u32>();
    is_value::<usize>();
    is_value::<&str>();
    is_shown::<Value>();
    is_row::<Record>();
    is_name::<Quantity>();
    is_movable::<Simulation>();
};

#[test]
fn quantities_keep_their_numbers() {
    use Quantity::*;
    let all = [
        Pressure,
        VolumetricStrain,
        Permeability,
        PermeabilityTensor,
        Porosity,
        EffectiveStress,
        TotalStress,
        DarcyVelocity,
        MassResidual,
    ];
    assert!(all.into_iter().map(|quantity| quantity as usize).eq(0..9));
    assert!(Simulation::new(&Case::default()).is_err());
}
