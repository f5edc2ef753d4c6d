//! Wraps each kernel in a module, and describes its inputs and outputs to the runtime.

use poroform_elements::Lagrange;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::source;
use crate::checked::{Integral, Measure, Side, Variant};
use crate::graph::Owner;
use crate::schedule::{InputKind, Nodes, Output, Program};

/// The distinct kernels of a module. Variants often share some.
#[derive(Default)]
pub struct Kernels {
    sources: Vec<String>,
}

impl Kernels {
    /// Adds a kernel. Returns what the runtime needs to run it, and what users see of it. `bindings`
    /// lists the inputs in the order in which the form passes them.
    pub fn add(
        &mut self,
        variant: &Variant,
        integral: &Integral,
        program: &Program,
        bindings: &[usize],
    ) -> (TokenStream, TokenStream) {
        let text = source::kernel(variant, integral, program);
        let module = module_name(self.sources.iter().position(|known| *known == text).unwrap_or_else(|| {
            self.sources.push(text);
            self.sources.len() - 1
        }));
        let binding = |input: usize| bindings.iter().position(|&bound| bound == input).unwrap_or_default();
        let inputs = program.inputs.iter().map(|input| match &input.kind {
            InputKind::Nodes(nodes) => match (nodes.source.owner, leg(nodes)) {
                (Owner::Coefficient(input), leg) => {
                    let binding = binding(input);
                    quote!(Input::Field { binding: #binding, leg: #leg })
                }
                (_, leg) => quote!(Input::Position(#leg)),
            },
            InputKind::Constant(input) => {
                let binding = binding(*input);
                quote!(Input::Constant { binding: #binding })
            }
            InputKind::Function { input, side, points } => {
                let (binding, side, shape) =
                    (binding(*input), side_index(*side), Lagrange::new(variant.cell, 1));
                let weights = points.iter().flat_map(|&point| shape.values([0; 3], point));
                quote!(Input::Function { binding: #binding, side: #side, vertex_weights: &[#(#weights),*] })
            }
        });
        let blocks = program.outputs.iter().map(|Output { legs, start, .. }| {
            let [test, trial] = legs.each_ref().map(|nodes| option(nodes.as_ref().map(leg)));
            quote!(Block { start: #start, test: #test, trial: #trial })
        });
        let measure = match integral.measure {
            Measure::Cell | Measure::Nodes(_) => quote!(Cell),
            Measure::Exterior => quote!(Exterior),
            Measure::Interior => quote!(Interior),
        };
        let region = option(integral.region.map(binding).map(|region| quote!(#region)));
        let (input_len, output_len) =
            (program.inputs.iter().map(|input| input.len).sum::<usize>(), program.output_len);
        let kernel = quote!(Kernel {
            measure: Measure::#measure,
            region: #region,
            inputs: &[#(#inputs),*],
            input_len: #input_len,
            blocks: &[#(#blocks),*],
            output_len: #output_len,
            run: #module::RUN,
        });
        let name = match integral.region {
            Some(region) => format!("{}({})", integral.measure.name(), variant.inputs[region].name),
            None => integral.measure.name().into(),
        };
        let (degree, operations) = (integral.degree, program.operation_count());
        (kernel, quote!(kernel_info(#name, #module::SOURCE, #degree, #operations)))
    }

    pub fn modules(&self) -> TokenStream {
        let module = |(index, text): (usize, &String)| {
            let name = module_name(index);
            let code: TokenStream = text.parse().unwrap_or_else(
                |_| quote!(::core::compile_error!("poroform wrote a kernel that is not Rust");),
            );
            quote! {
                mod #name {
                    use ::poroform::__private::simd::*;
                    #code
                    pub const SOURCE: &str = #text;
                    ::poroform::__kernel_entry!(kernel);
                }
            }
        };
        self.sources.iter().enumerate().map(module).collect()
    }
}

fn module_name(index: usize) -> Ident {
    format_ident!("kernel_{index}")
}

fn side_index(side: Side) -> usize {
    usize::from(side == Side::Minus)
}

fn leg(Nodes { source, side, nodes }: &Nodes) -> TokenStream {
    let (part, side, nodes) = (source.index, side_index(*side), nodes.iter().map(|&node| node as u8));
    quote!(Leg { part: #part, side: #side, nodes: &[#(#nodes),*] })
}

fn option(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}
