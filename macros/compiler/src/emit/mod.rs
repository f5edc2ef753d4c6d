//! Stage 7: writes the Rust module that a block of forms becomes.

mod form;
mod kernels;
mod source;
mod types;

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::checked::{Form, Integral, Variant};
use crate::diagnostics::Diagnostics;
use crate::parse::ast::{ItemKind, Module};
use crate::schedule::Program;
use form::Interface;
use types::Selection;

/// Stages 3 to 6.
pub type Compile = fn(&Variant, &Form, &Integral) -> Option<Program>;

pub fn module(module: &Module, variants: &[Variant], compile: Compile) -> TokenStream {
    let (mut kernels, mut selections) =
        (kernels::Kernels::default(), Vec::from_iter(Selection::declared(module)));
    let (mut tables, mut definitions) = (TokenStream::new(), TokenStream::new());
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
    let (traits, kernels) =
        (selections.iter().map(|selection| selection.define_trait(module)), kernels.modules());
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
/// Each form becomes an alias of the first error. rustc accepts anything of a type that is in error.
pub fn stub(module: &Module, diagnostics: Diagnostics) -> TokenStream {
    let mut errors = diagnostics.into_compile_errors().into_iter();
    let (first, others) = (errors.next(), errors.map(error_item));
    let traits: BTreeMap<_, _> = Selection::declared(module)
        .map(|selection| (selection.trait_name(module), selection.parent(module)))
        .collect();
    let mut names: Vec<&Ident> = traits.keys().collect();
    let parameters: Vec<_> = (0..module.lists.iter().map(|list| list.variables.len()).sum::<usize>())
        .map(|i| format_ident!("P{i}"))
        .collect();
    let mut aliases = TokenStream::new();
    for (name, _) in form_names(module) {
        if !names.contains(&name) {
            names.push(name);
            aliases.extend(quote!(pub type #name<#(#parameters = ()),*> = (__Invalid, #(#parameters),*);));
        }
    }
    let traits = traits
        .iter()
        .map(|(name, parent)| quote!(pub trait #name: #parent {} impl<T: #parent> #name for T {}));
    wrap(module, quote!(#[doc(hidden)] pub type __Invalid = #first; #(#others)* #aliases #(#traits)*))
}

pub fn error_item(error: TokenStream) -> TokenStream {
    quote!(const _: () = #error;)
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
