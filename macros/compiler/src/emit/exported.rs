//! Writes a `pub fn` as a Rust function that runs its kernel, and a `pointwise` as a constant that holds its own.

use proc_macro2::TokenStream;
use quote::quote;

use super::header::header;
use super::kernels::Kernels;
use super::source::{self, Numbers};
use super::types;
use crate::checked::{Exported, Variant};
use crate::parse::ast::{Helper, Item, ItemKind};
use crate::schedule::Program;

pub fn definition(
    item: &Item,
    (variant, exported): (&Variant, &Exported),
    program: &Program,
    kernels: &mut Kernels,
) -> TokenStream {
    let text = |numbers| source::kernel(header(variant, None, program), program, numbers);
    let attributes = &item.attributes;
    let definition = match &item.kind {
        ItemKind::Helper(helper) => function(helper, exported, program, &text(Numbers::Plain)),
        ItemKind::Pointwise { name, .. } => {
            let name = &name.ident;
            let module = kernels.module_of(text(Numbers::Lanes), program, Numbers::Lanes);
            let names = exported.parameters.iter().map(|&input| &variant.inputs[input].name);
            let input_lens = program.inputs.iter().map(|input| input.len);
            let output_lens = exported.shapes.iter().map(|shape| shape.iter().product::<usize>());
            let may_fail = program.may_fail;
            quote! {
                pub const #name: ::poroform::Pointwise = ::poroform::__private::pointwise(
                    &[#((#names, #input_lens)),*],
                    &[#(#output_lens),*],
                    #may_fail,
                    (__compiled::#module::RUN, __compiled::#module::SOURCE),
                );
            }
        }
        _ => unreachable!("only these are exported"),
    };
    quote! {
        #attributes
        #[allow(unused, missing_docs, non_upper_case_globals, clippy::all, clippy::pedantic)]
        #definition
    }
}

fn function(helper: &Helper, exported: &Exported, program: &Program, text: &str) -> TokenStream {
    let name = &helper.name.ident;
    let parameters: Vec<_> = helper.parameters.iter().map(|name| &name.ident).collect();
    let number = types::of_rank(0);
    let code = source::tokens(text);
    let output_len = program.output_len;
    let entries = 0..exported.entries.len();
    let (result, value) = match exported.shapes[0][..] {
        [len] => (quote!([#number; #len]), quote!([#(__values[#entries]),*])),
        _ => (number.clone(), quote!(__values[0])),
    };
    let on_failure = program.may_fail.then(|| {
        quote! {
            if __values[#output_len - 1] != 0.0 {
                __values.fill(#number::NAN);
            }
        }
    });
    quote! {
        #[inline]
        pub fn #name(#(#parameters: #number),*) -> #result {
            let mut __values = [0.0; #output_len];
            let __inputs = [#(#parameters),*];
            {
                use ::poroform::__private::plain::*;
                #code
                kernel(&__inputs, &mut __values);
            }
            #on_failure
            #value
        }
    }
}
