//! The form compiler behind `poroform::forms!`: tokens in, tokens out.
//!
//! A block is expanded once for each *variant*, a choice of cell and spaces. The stages are:
//!
//! 1. `parse` reads the block into a syntax tree that keeps the user's spans.
//! 2. `check` resolves names and checks shapes, linearity and restrictions. It spells tensor algebra out
//!    in components, which gives the [`checked`] forms.
//! 3. `interface` settles what users see of each form: its fields and its type parameters.
//! 4. `lower` turns an integrand into a scalar `graph` with shared subexpressions, in which geometry is
//!    one more field. On the way,
//! 5. `differentiate` works out spatial derivatives, `diff` and `derivative`.
//! 6. `factor` splits the graph into test basis × coefficient × trial basis, block by block. Blocks that
//!    vanish end here. For an `operator` it also gives a chain of maps to apply at each point.
//! 7. `schedule` chooses between integrating now and quadrature, and between unrolled code and loops.
//! 8. `emit` writes the kernels, and the types through which users call them.
//!
//! This crate is an implementation detail of `poroform`, which pins its exact version.

mod check;
pub mod checked;
mod diagnostics;
mod differentiate;
mod emit;
mod factor;
mod graph;
mod interface;
mod lower;
mod parse;
mod schedule;

use proc_macro2::TokenStream;
use quote::quote;

pub use interface::required_inputs;

use checked::{Exported, Form, Integral, Variant};
use diagnostics::Diagnostics;
use parse::ast::Module;

/// Expands the contents of a `forms!` block. Mistakes become `compile_error!`s at the user's tokens.
pub fn expand(input: TokenStream) -> TokenStream {
    let (units, stray_errors) = parse::block(input);
    let mut output = stray_errors.into_compile_errors();
    for unit in units {
        output.extend(match unit.request {
            Some((library, tokens)) => quote!(#library! { #tokens }),
            None if !unit.is_library => expand_module(&unit.module, unit.diagnostics),
            None if unit.diagnostics.is_empty() => emit::library(&unit),
            None => emit::stub(&unit.module, unit.diagnostics),
        });
    }
    output
}

fn expand_module(module: &Module, mut diagnostics: Diagnostics) -> TokenStream {
    let variants = check::module(module, &mut diagnostics);
    if diagnostics.is_empty() {
        variants.iter().for_each(|variant| check_laws(variant, &mut diagnostics));
    }
    if !diagnostics.is_empty() {
        return emit::stub(module, diagnostics);
    }
    let mut writer = emit::ModuleWriter::new(module);
    let interfaces = interface::forms(module, &variants);
    for interface in &interfaces {
        let compiled: Vec<_> = interface.instances().into_iter().map(compile).collect();
        writer.add_form(interface, &compiled);
    }
    for linearised in interface::linearised(&interfaces) {
        writer.add_residual(&linearised);
    }
    if let Some(variant) = variants.first() {
        for exported in &variant.exported {
            writer.add_function(variant, exported, &function(variant, exported));
        }
    }
    writer.finish()
}

/// Only the graph shows whether a form needs more of a closure than its tangent.
fn check_laws(variant: &Variant, diagnostics: &mut Diagnostics) {
    for form in &variant.forms {
        let law = form.integrals.iter().find_map(|integral| lower::law_without_derivative(variant, integral));
        if let Some((_, name)) = law.and_then(|law| variant.inputs[law].declaration.as_ref()) {
            let message = format!(
                "`{}` needs a second derivative of `{}`, whose closure gives only the first; declare a law for that derivative",
                form.name, name.text
            );
            diagnostics.report(name.place, message);
        }
    }
}

/// The kernel of a `pub fn` or a `pointwise`.
fn function(variant: &Variant, exported: &Exported) -> schedule::Program {
    let (graph, values) = lower::function(variant, &exported.entries);
    let with_len = |&input: &usize| (input, variant.cell.dim().pow(variant.inputs[input].rank as u32));
    schedule::function(graph, &values, &Vec::from_iter(exported.parameters.iter().map(with_len)))
}

/// The kernels of one form, for one cell and choice of spaces.
fn compile(instance: interface::Instance) -> emit::Compiled {
    let interface::Instance { variant, form, .. } = instance;
    let mut programs = Vec::new();
    let mut actions = Vec::new();
    for integral in &form.integrals {
        if let Some(program) = assembly(variant, form, integral) {
            let depends_on_sides = lower::depends_on_sides(variant, integral);
            programs.push(emit::Assembled { integral, program, depends_on_sides });
        }
        if form.is_operator
            && let Some(action) = action(variant, form, integral)
        {
            actions.push((integral, action));
        }
    }
    emit::Compiled { instance, programs, actions }
}

/// The kernel of one integral, unless it vanishes.
fn assembly(variant: &Variant, form: &Form, integral: &Integral) -> Option<schedule::Program> {
    let mut lowered = lower::integral(variant, integral);
    let blocks = factor::blocks(&mut lowered, form);
    schedule::program(lowered, &variant.inputs, blocks)
}

/// The matrix-free kernels of one integral of an `operator`, unless it vanishes.
fn action(variant: &Variant, form: &Form, integral: &Integral) -> Option<schedule::Action> {
    let mut lowered = lower::integral(variant, integral);
    let chain = factor::chain(&mut lowered, form);
    schedule::action(lowered, &variant.inputs, chain)
}

/// Stops after checking: every variant of every module, or else the messages.
pub fn check(input: TokenStream) -> Result<Vec<Variant>, Vec<String>> {
    let (units, mut all): (_, Diagnostics) = parse::block(input);
    let mut variants = Vec::new();
    for parse::Unit { module, mut diagnostics, .. } in units.into_iter().filter(|unit| !unit.is_library) {
        variants.extend(check::module(&module, &mut diagnostics));
        all.append(diagnostics);
    }
    if all.is_empty() { Ok(variants) } else { Err(all.into_messages()) }
}
