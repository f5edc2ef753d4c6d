//! Wraps each kernel in a module, and describes its inputs and outputs to the runtime.

use poroform_elements::Lagrange;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::header::header;
use super::source::{self, Numbers};
use crate::checked::{Integral, Measure, Side, Variant};
use crate::graph::Owner;
use crate::schedule::{Action, Input, InputKind, Nodes, Output, Program, Purpose};

/// The distinct kernels of a module. Variants often share some.
#[derive(Default)]
pub struct Kernels {
    sources: Vec<Source>,
}

#[derive(PartialEq)]
struct Source {
    text: String,
    purpose: Purpose,
    numbers: Numbers,
    has_laws: bool,
}

/// One integral of one variant of a form.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub variant: &'a Variant,
    pub integral: &'a Integral,
    /// The inputs, in the order in which the form passes them.
    pub bindings: &'a [usize],
    pub depends_on_sides: bool,
    pub numbers: Numbers,
}

pub struct Emitted {
    /// What the runtime needs to run a kernel.
    pub descriptor: TokenStream,
    /// What users see of it.
    pub info: TokenStream,
}

impl Kernels {
    pub fn add(&mut self, origin: Origin, program: &Program) -> Emitted {
        let module = self.module(origin, program);
        Emitted {
            descriptor: origin.kernel(program, &module),
            info: origin.info(program, quote!(#module::SOURCE)),
        }
    }

    /// Adds both kernels of a matrix-free integral. Users see them as one text.
    pub fn add_action(&mut self, origin: Origin, Action { prepare, apply }: &Action) -> Emitted {
        let preparing = self.module(origin, prepare);
        let applying = self.module(origin, apply);
        let prepare_kernel = origin.kernel(prepare, &preparing);
        let apply_kernel = origin.kernel(apply, &applying);
        let descriptor = quote!(Action { prepare: #prepare_kernel, apply: #apply_kernel });
        let text = [prepare, apply].map(|program| origin.text(program)).join("\n");
        Emitted { descriptor, info: origin.info(apply, quote!(#text)) }
    }

    /// The name of a kernel's module, which is added if it is new.
    fn module(&mut self, origin: Origin, program: &Program) -> Ident {
        self.module_of(origin.text(program), program, origin.numbers)
    }

    pub fn module_of(&mut self, text: String, program: &Program, numbers: Numbers) -> Ident {
        let source = Source { text, purpose: program.purpose, numbers, has_laws: !program.laws().is_empty() };
        let index = self.sources.iter().position(|known| *known == source).unwrap_or(self.sources.len());
        if index == self.sources.len() {
            self.sources.push(source);
        }
        module_name(index)
    }

    pub fn modules(&self) -> TokenStream {
        let module = |(index, Source { text, purpose, numbers, has_laws }): (usize, &Source)| {
            let name = module_name(index);
            let code = source::tokens(text);
            let (functions, entry) = match (numbers, purpose) {
                (Numbers::Plain, _) if *has_laws => (quote!(plain), quote!(plain laws kernel)),
                (Numbers::Lanes, _) if *has_laws => (quote!(simd), quote!(laws kernel)),
                (Numbers::Plain, _) => (quote!(plain), quote!(plain kernel)),
                (Numbers::Lanes, Purpose::Apply { .. }) => (quote!(simd), quote!(stored kernel)),
                (Numbers::Lanes, Purpose::Assemble | Purpose::Prepare) => (quote!(simd), quote!(kernel)),
            };
            quote! {
                pub mod #name {
                    use ::poroform::__private::#functions::*;
                    #code
                    pub const SOURCE: &str = #text;
                    ::poroform::__kernel_entry!(#entry);
                }
            }
        };
        self.sources.iter().enumerate().map(module).collect()
    }
}

impl Origin<'_> {
    fn text(&self, program: &Program) -> String {
        source::kernel(header(self.variant, Some(self.integral), program), program, self.numbers)
    }

    fn binding(&self, input: usize) -> usize {
        self.bindings.iter().position(|&bound| bound == input).unwrap_or_default()
    }

    fn kernel(&self, program: &Program, module: &Ident) -> TokenStream {
        let measure = match self.integral.measure {
            Measure::Cell => quote!(Cell),
            Measure::Exterior => quote!(Exterior),
            Measure::Interior => quote!(Interior),
        };
        let region = self.integral.region.map(|region| self.binding(region));
        let region = option(region.map(|region| quote!(#region)));
        let inputs = program.inputs.iter().map(|input| self.input(input));
        let blocks = program.outputs.iter().map(block);
        let input_len = program.input_len();
        let output_len = program.output_len;
        let depends_on_sides = self.depends_on_sides;
        let may_fail = program.may_fail;
        quote!(Kernel {
            measure: Measure::#measure,
            region: #region,
            depends_on_sides: #depends_on_sides,
            inputs: &[#(#inputs),*],
            input_len: #input_len,
            blocks: &[#(#blocks),*],
            output_len: #output_len,
            may_fail: #may_fail,
            run: #module::RUN,
        })
    }

    fn input(&self, input: &Input) -> TokenStream {
        match &input.kind {
            InputKind::Nodes(nodes) => match (nodes.source.owner, leg(nodes)) {
                (Owner::Coefficient(input), leg) => {
                    let binding = self.binding(input);
                    quote!(Input::Field { binding: #binding, leg: #leg })
                }
                (Owner::Trial, leg) => quote!(Input::Trial(#leg)),
                (_, leg) => quote!(Input::Position(#leg)),
            },
            InputKind::Constant(input) => {
                let binding = self.binding(*input);
                quote!(Input::Constant { binding: #binding })
            }
            InputKind::Law(input) => {
                let binding = self.binding(*input);
                quote!(Input::Law { binding: #binding })
            }
            InputKind::Function { input, side, points } => {
                let binding = self.binding(*input);
                let side = side_index(*side);
                let shape = Lagrange::new(self.variant.cell, 1);
                let weights = points.iter().flat_map(|&point| shape.values([0; 3], point));
                quote!(Input::Function { binding: #binding, side: #side, vertex_weights: &[#(#weights),*] })
            }
        }
    }

    fn info(&self, program: &Program, source: TokenStream) -> TokenStream {
        let Integral { measure, region, degree, .. } = self.integral;
        let name = match region {
            Some(region) => format!("{}({})", measure.name(), self.variant.inputs[*region].name),
            None if self.integral.nodes.is_some() && *measure == Measure::Cell => "nodes".into(),
            None => measure.name().into(),
        };
        let operations = program.operation_count();
        quote!(kernel_info(#name, #source, #degree, #operations))
    }
}

fn block(Output { legs, start, .. }: &Output) -> TokenStream {
    let [test, trial] = legs.each_ref().map(|nodes| option(nodes.as_ref().map(leg)));
    quote!(OutputBlock { start: #start, test: #test, trial: #trial })
}

fn module_name(index: usize) -> Ident {
    format_ident!("kernel_{index}")
}

fn side_index(side: Side) -> usize {
    usize::from(side == Side::Minus)
}

fn leg(Nodes { source, side, nodes }: &Nodes) -> TokenStream {
    let part = source.index;
    let side = side_index(*side);
    let nodes = Literal::byte_string(&Vec::from_iter(nodes.iter().map(|&node| node as u8)));
    quote!(Leg { part: #part, side: #side, nodes: #nodes })
}

pub fn option(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}
