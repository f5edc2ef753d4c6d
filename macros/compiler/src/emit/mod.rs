//! Stage 8: writes the Rust module that a block of forms becomes.

mod exported;
mod form;
mod header;
mod inputs;
mod kernels;
mod library;
mod residual;
mod source;
mod tables;
mod types;

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub use library::definition as library;
pub use tables::{Assembled, Compiled};

use crate::checked::{Exported, Variant};
use crate::diagnostics::Diagnostics;
use crate::interface::{Interface, Linearised, Selection};
use crate::parse::ast::{ItemKind, Module};
use crate::schedule::Program;
use kernels::Kernels;
use tables::Table;
use types::form_names;

/// Takes one form at a time, so that the graphs of only one are in memory.
pub struct ModuleWriter<'a> {
    module: &'a Module,
    /// The selections that need a trait.
    selections: Vec<Selection>,
    definitions: TokenStream,
    tables: TokenStream,
    kernels: Kernels,
}

impl<'a> ModuleWriter<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self {
            module,
            selections: Selection::declared(module).collect(),
            definitions: TokenStream::new(),
            tables: TokenStream::new(),
            kernels: Kernels::default(),
        }
    }

    pub fn add_form(&mut self, interface: &Interface, compiled: &[Compiled]) {
        self.tables.extend(Table::Assembly.define(interface, compiled, &mut self.kernels));
        if interface.form().is_operator {
            self.tables.extend(Table::Actions.define(interface, compiled, &mut self.kernels));
        }
        let (name, attributes) = interface.item();
        self.definitions.extend(interface.definition(name, attributes));
        for selection in &interface.selections {
            if !self.selections.contains(selection) {
                self.selections.push(selection.clone());
            }
        }
    }

    pub fn add_residual(&mut self, linearised: &Linearised) {
        self.definitions.extend(linearised.implementation());
    }

    pub fn add_function(&mut self, variant: &Variant, exported: &Exported, program: &Program) {
        let item = &self.module.items[exported.item];
        self.definitions.extend(exported::definition(item, (variant, exported), program, &mut self.kernels));
    }

    pub fn finish(self) -> TokenStream {
        let Self { module, selections, definitions, tables, kernels } = self;
        let traits = selections.iter().map(|selection| selection.define_trait(module));
        let kernels = kernels.modules();
        let imports = library::imports(module);
        let groups = module.group_definitions();
        let contents = quote! {
            #imports
            #groups
            #(#traits)*
            #definitions
            #[allow(unused, clippy::all, clippy::pedantic)]
            mod __compiled {
                use ::poroform::__private::*;
                #tables
                #kernels
            }
        };
        wrap(module, contents)
    }
}

/// The errors of a module, and stand-ins that keep the code that uses it from adding more.
///
/// The names are imported from a module that does not exist. rustc keeps quiet about that beside a
/// `compile_error!`, and accepts any use of a name whose import has failed.
pub fn stub(module: &Module, diagnostics: Diagnostics) -> TokenStream {
    let traits = Selection::declared(module).map(|selection| selection.trait_name(module));
    let groups = module.groups.iter().map(|group| group.name.ident.clone());
    let functions = module.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Helper(helper) if helper.is_exported => Some(helper.name.ident.clone()),
        ItemKind::Pointwise { name, .. } => Some(name.ident.clone()),
        _ => None,
    });
    let forms = form_names(module).map(|(name, _)| name.clone());
    let names: BTreeSet<_> = traits.chain(groups).chain(functions).chain(forms).collect();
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

impl<'a> Interface<'a> {
    /// Its name and its attributes, as the user wrote them.
    fn item(&self) -> (&'a Ident, &'a TokenStream) {
        form_names(self.module).nth(self.index).expect("each checked form comes from an item")
    }
}
