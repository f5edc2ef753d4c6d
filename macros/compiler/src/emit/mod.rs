//! Stage 7: writes the Rust module that a block of forms becomes.

mod form;
mod kernels;
mod source;
mod types;

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::checked::{Form, Integral, Variant};
use crate::diagnostics::Diagnostics;
use crate::parse::ast::{ItemKind, Module};
use crate::schedule::{Action, Program};
use form::Interface;
use types::Selection;

/// Stages 3 to 6.
#[derive(Clone, Copy)]
pub struct Compile {
    pub assembly: fn(&Variant, &Form, &Integral) -> Option<Program>,
    pub action: fn(&Variant, &Form, &Integral) -> Option<Action>,
}

pub fn module(module: &Module, variants: &[Variant], compile: Compile) -> TokenStream {
    let mut kernels = kernels::Kernels::default();
    let mut selections = Vec::from_iter(Selection::declared(module));
    let mut tables = TokenStream::new();
    let mut definitions = TokenStream::new();
    for (index, (name, attributes)) in form_names(module).enumerate() {
        let interface = Interface::new(module, variants, index);
        tables.extend(interface.tables(&mut kernels, compile));
        definitions.extend(interface.definition(name, attributes));
        for selection in interface.selections {
            if !selections.contains(&selection) {
                selections.push(selection);
            }
        }
    }
    let traits = selections.iter().map(|selection| selection.define_trait(module));
    let kernels = kernels.modules();
    wrap(
        module,
        quote! {
            #(#traits)*
            #definitions
            #[allow(unused, clippy::all, clippy::pedantic)]
            mod __compiled {
                use ::poroform::__private::*;
                #tables
                #kernels
            }
        },
    )
}

/// The errors of a module, and stand-ins that keep the code that uses it from adding more.
///
/// The names are imported from a module that does not exist. rustc keeps quiet about that beside a
/// `compile_error!`, and accepts any use of a name whose import has failed.
pub fn stub(module: &Module, diagnostics: Diagnostics) -> TokenStream {
    let traits = Selection::declared(module).map(|selection| selection.trait_name(module));
    let names: BTreeSet<_> = traits.chain(form_names(module).map(|(name, _)| name.clone())).collect();
    let errors = diagnostics.into_compile_errors();
    let names = names.iter();
    wrap(
        module,
        quote! {
            #errors

            #[allow(unused_imports)]
            pub use self::__invalid::{#(#names),*};
        },
    )
}

fn wrap(Module { attributes, visibility, name, .. }: &Module, contents: TokenStream) -> TokenStream {
    quote! {
        #attributes
        #[allow(dead_code, non_camel_case_types, non_snake_case, clippy::upper_case_acronyms)]
        #visibility mod #name {
            #contents
        }
    }
}

fn form_names(module: &Module) -> impl Iterator<Item = (&Ident, &TokenStream)> {
    module.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Form { name, .. } => Some((&name.ident, &item.attributes)),
        ItemKind::Broken { names, is_form: true } => {
            Some((&names.first().filter(|name| !name.is_reserved())?.ident, &item.attributes))
        }
        _ => None,
    })
}
