//! Writes a `pub fn` as a Rust function, which runs its kernel.

use proc_macro2::TokenStream;
use quote::quote;

use super::source::{self, Numbers};
use super::types;
use crate::checked::{Exported, Variant};
use crate::parse::ast::{ItemKind, Module};
use crate::schedule::{InputKind, Program};

/// A function that is zero has no `program`.
pub fn function(
    module: &Module,
    variant: &Variant,
    exported: &Exported,
    program: Option<&Program>,
) -> TokenStream {
    let item = &module.items[exported.item];
    let ItemKind::Helper(helper) = &item.kind else { unreachable!("only helpers are exported") };
    let name = &helper.name.ident;
    let parameters: Vec<_> = helper.parameters.iter().map(|name| &name.ident).collect();
    let number = types::of_rank(0);
    let entries = 0..exported.len.unwrap_or(1);
    let (body, entries): (_, Vec<_>) = match program {
        None => (TokenStream::new(), entries.map(|_| quote!(0.0)).collect()),
        Some(program) => {
            let code = source::tokens(&source::kernel(
                variant,
                &exported.form.integrals[0],
                program,
                Numbers::Plain,
            ));
            let inputs = program.inputs.iter().map(|input| match input.kind {
                InputKind::Constant(input) => parameters[input - exported.parameters.start],
                _ => unreachable!("it knows only its parameters"),
            });
            let output_len = program.output_len;
            let body = quote! {
                let mut __values = [0.0; #output_len];
                {
                    let __inputs = [#(#inputs),*];
                    {
                        use ::poroform::__private::plain::*;
                        #code
                        kernel(&__inputs, &mut __values);
                    }
                }
            };
            (body, entries.map(|entry| quote!(__values[#entry])).collect())
        }
    };
    let (result, value) = match exported.len {
        Some(len) => (quote!([#number; #len]), quote!([#(#entries),*])),
        None => (number.clone(), quote!(#(#entries)*)),
    };
    let attributes = &item.attributes;
    quote! {
        #attributes
        #[allow(unused, missing_docs, clippy::all, clippy::pedantic)]
        #[inline]
        pub fn #name(#(#parameters: #number),*) -> #result {
            #body
            #value
        }
    }
}
