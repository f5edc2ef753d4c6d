//! Schedules a matrix-free integral as two kernels.
//!
//! The first runs once, and stores what the coefficients of the [`Chain`] need. The second applies the form: it
//! interpolates the trial function to the points, takes it through the chain there, and integrates the
//! result against the test basis.

mod contraction;
mod interpolation;
mod storage;

use std::collections::{BTreeMap, BTreeSet};

use super::program::{Bound, Input, InputKind, Output, Program, Purpose, Statement, looped};
use super::tables::Tables;
use crate::checked;
use crate::factor::{Chain, Leg, Terms};
use crate::graph::{Field, Id, Index, Leaf, Loop, ZERO};
use crate::lower::Lowered;
use contraction::{Array, Workspace, dot};
use interpolation::Interpolation;

pub struct Action {
    pub prepare: Program,
    pub apply: Program,
}

/// The kernels of a chain, unless it vanishes.
pub fn action(lowered: Lowered, declared: &[checked::Input], mut chain: Chain) -> Option<Action> {
    let Lowered { context, rule, .. } = lowered;
    let point_count = rule.points.len();
    let mut tables = Tables::new(context.cell, rule, context.points);
    prune(&mut chain, &mut tables);
    let trial_fields = operands(chain.maps.first()?);
    let test_fields = results(chain.maps.last()?);
    if test_fields.is_empty() {
        return None;
    }

    let (prepare, mut space) = storage::prepare(context.graph, tables, declared, &mut chain);
    let tests = interpolations(&mut space, &test_fields, Workspace::output);
    let trials = interpolations(&mut space, &trial_fields, Workspace::input);
    let mut body = Vec::new();
    for contraction in trials.values().flat_map(|trial| &trial.contractions) {
        body.extend(space.contract(contraction));
    }
    body.extend(at_points(&mut space, &chain, &trials, &tests));
    for contraction in tests.values().flat_map(|test| test.contractions.iter().rev()) {
        body.extend(space.contract(&contraction.transposed()));
    }

    let input = |trial: Interpolation| Input { len: trial.len, kind: InputKind::Nodes(trial.nodes) };
    let output = |test: Interpolation| Output {
        start: test.nodal.start,
        len: test.len,
        legs: [Some(test.nodes), None],
    };
    let apply = Program {
        inputs: trials.into_values().map(input).collect(),
        outputs: tests.into_values().map(output).collect(),
        output_len: space.output_len,
        body,
        tables: space.tables.constants,
        ..Program::new(Purpose::Apply { stored_len: prepare.output_len }, space.graph, point_count)
    };
    Some(Action { prepare, apply: apply.placed() })
}

fn operands(map: &Terms) -> BTreeSet<Field> {
    map.keys().filter_map(|[_, operand]| *operand).collect()
}

fn results(map: &Terms) -> BTreeSet<Field> {
    map.keys().filter_map(|[result, _]| *result).collect()
}

/// Drops the terms that no basis function feeds, and then those that reach none.
fn prune(chain: &mut Chain, tables: &mut Tables) {
    let mut with_a_basis = |mut fields: BTreeSet<Field>| {
        fields.retain(|&field| tables.basis(field).needed_nodes().next().is_some());
        fields
    };
    let mut fed = with_a_basis(chain.maps.first().map(operands).unwrap_or_default());
    let mut needed = with_a_basis(chain.maps.last().map(results).unwrap_or_default());
    for map in &mut chain.maps {
        map.retain(|[_, operand], coefficient| {
            *coefficient != ZERO && operand.is_some_and(|operand| fed.contains(&operand))
        });
        fed = results(map);
    }
    for map in chain.maps.iter_mut().rev() {
        map.retain(|[result, _], _| result.is_some_and(|result| needed.contains(&result)));
        needed = operands(map);
    }
}

fn leg(field: Field) -> Leg {
    (field.source, field.site.side)
}

/// How each leg reaches the points. `allocate` makes room for its nodal values.
fn interpolations(
    space: &mut Workspace,
    fields: &BTreeSet<Field>,
    allocate: fn(&mut Workspace, usize) -> Array,
) -> BTreeMap<Leg, Interpolation> {
    let mut by_leg: BTreeMap<Leg, Vec<Field>> = BTreeMap::new();
    for &field in fields {
        by_leg.entry(leg(field)).or_default().push(field);
    }
    by_leg.into_iter().map(|(leg, fields)| (leg, Interpolation::new(space, &fields, allocate))).collect()
}

/// The loop that takes the trial function through the chain at each point.
fn at_points(
    space: &mut Workspace,
    chain: &Chain,
    trials: &BTreeMap<Leg, Interpolation>,
    tests: &BTreeMap<Leg, Interpolation>,
) -> Vec<Statement> {
    let point_count = space.tables.rule.points.len();
    let weight = space.tables.weight(&mut space.graph);
    let graph = &mut space.graph;

    let mut values = BTreeMap::new();
    for (field, index) in trials.values().flat_map(Interpolation::samples) {
        values.insert(field, graph.leaf(Leaf::Output(index)));
    }
    for (position, map) in chain.maps.iter().enumerate() {
        let mut products: BTreeMap<Field, Vec<(Id, Id)>> = BTreeMap::new();
        for (pair, &coefficient) in map {
            let [Some(result), Some(operand)] = *pair else { continue };
            let mut factor = coefficient;
            if position == chain.weighted {
                factor = graph.multiply(weight, factor);
            }
            products.entry(result).or_default().push((factor, values[&operand]));
        }
        values = products.into_iter().map(|(result, products)| (result, dot(graph, products))).collect();
    }

    let mut before = Vec::new();
    let mut each_point = Vec::new();
    for (field, index) in tests.values().flat_map(Interpolation::samples) {
        let value = values.get(&field).copied().unwrap_or(ZERO);
        if point_count == 1 || index.strides != Index::default().strides {
            each_point.push(Statement::Store(index, value));
        } else if graph.loops(value) == 0 {
            before.push(Statement::Store(index, graph.scale(point_count as f64, value)));
        } else {
            // The basis is the same at every point, so it needs only the sum.
            let sum = graph.leaf(Leaf::Output(index));
            before.push(Statement::Store(index, ZERO));
            each_point.push(Statement::Store(index, graph.add(sum, value)));
        }
    }
    before.extend(looped(Loop::Point, Bound::Count(point_count), each_point));
    before
}
