//! Inputs as Rust sees them: the fields of a form, the structs of groups, and their bindings for the runtime.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::types;
use crate::checked::{Input, Role};
use crate::interface::{Interface, Selection};
use crate::parse::ast::{Item, ItemKind, Keyword, Module, Name};

const RANKS: [&str; 3] = ["Scalar", "Vector", "Tensor"];

/// The user's doc comments, or else ours.
fn documented(attributes: &TokenStream, otherwise: String) -> TokenStream {
    if attributes.is_empty() { quote!(#[doc = #otherwise]) } else { attributes.clone() }
}

impl Module {
    /// The struct of a group with its type parameters, which are the variables in its members' spaces.
    fn group_type(&self, group: usize) -> TokenStream {
        let mut variables: Vec<Ident> = Vec::new();
        for variable in self.spaces_in(group).flat_map(|space| space.variables()) {
            if variables.iter().all(|known| known != variable) {
                variables.push(format_ident!("{variable}"));
            }
        }
        let name = &self.groups[group].name.ident;
        quote!(#name<#(#variables),*>)
    }

    /// The structs of the groups that it declares itself.
    pub fn group_definitions(&self) -> TokenStream {
        let mut definitions = TokenStream::new();
        for (index, group) in self.groups.iter().enumerate().filter(|(_, group)| !group.is_imported) {
            let members = self.items.iter().filter(|item| item.group == Some(index)).map(members);
            let docs = documented(&group.attributes, "Inputs that forms take together.".into());
            let group = self.group_type(index);
            definitions.extend(quote! {
                #docs
                #[derive(Clone)]
                pub struct #group { #(#members)* }
            });
        }
        definitions
    }
}

/// The fields that one declaration gives its group, which owns their values.
fn members(item: &Item) -> TokenStream {
    let ItemKind::Inputs { keyword, patterns, space } = &item.kind else { return TokenStream::new() };
    let is_named = |word| space.as_ref().is_some_and(|space| space.is_named(word));
    let rust_type = match keyword {
        Keyword::Region if is_named("Cells") => quote!(::poroform::CellSet),
        Keyword::Region => quote!(::poroform::FacetSet),
        Keyword::Constant => types::of_rank(RANKS.into_iter().position(is_named).unwrap_or(0)),
        _ => {
            let element = space.as_ref().map(types::element);
            quote!(::poroform::Field<#element>)
        }
    };
    let field = |Name { ident, text, .. }: &Name| {
        let docs = documented(&item.attributes, format!("The input `{text}`."));
        quote!(#docs pub #ident: #rust_type,)
    };
    patterns.iter().flat_map(|pattern| pattern.names()).map(field).collect()
}

impl Interface<'_> {
    fn declared(&self, index: usize) -> (&Input, &Item, &Ident) {
        let input = &self.variants[0].inputs[index];
        let Some((item, name)) = &input.declaration else { unreachable!("only arguments are implicit") };
        (input, &self.module.items[*item], &name.ident)
    }

    /// One input for each field of the form. Of a group, that is its first.
    pub fn fields(&self) -> Vec<usize> {
        let mut fields = self.bindings.clone();
        fields.dedup_by_key(|input| self.field_name(*input));
        fields
    }

    /// The field that holds an input: its own, or that of its group.
    pub fn field_name(&self, input: usize) -> Ident {
        let (_, _, own) = self.declared(input);
        let Some(group) = self.group_of(input).map(|group| &self.module.groups[group]) else {
            return own.clone();
        };
        Ident::new(&group.field(), group.name.ident.span())
    }

    pub fn field(&self, index: usize) -> TokenStream {
        let (Input { name, role, rank, space, lens: [taken, given], .. }, item, _) = self.declared(index);
        let field = self.field_name(index);
        if let Some(group) = item.group {
            let docs = documented(&self.module.groups[group].attributes, "A group of inputs.".into());
            let group = self.module.group_type(group);
            return quote!(#docs pub #field: &'a self::#group);
        }
        let value = types::of_rank(*rank);
        let rust_type = match role {
            Role::Constant => value,
            Role::Function => {
                quote!(&'a (dyn ::core::ops::Fn(::poroform::Point) -> #value + ::core::marker::Sync))
            }
            Role::Law => quote! {
                &'a (dyn ::core::ops::Fn([#value; #taken]) -> ([#value; #given], [[#value; #taken]; #given]) + ::core::marker::Sync)
            },
            Role::Region if self.is_on_facets(index) => quote!(&'a ::poroform::FacetSet),
            Role::Region => quote!(&'a ::poroform::CellSet),
            _ => {
                let element = space.as_ref().map(types::element);
                quote!(&'a ::poroform::Field<#element>)
            }
        };
        let role = format!("{role:?}").to_lowercase();
        let docs = documented(&item.attributes, format!("The {role} `{name}`."));
        quote!(#docs pub #field: #rust_type)
    }

    /// An input's value in a method of the form. All but a constant's are references.
    fn value(&self, index: usize) -> TokenStream {
        let (input, item, own) = self.declared(index);
        let field = self.field_name(index);
        match item.group {
            None if input.role == Role::Law => quote!(&self.#field),
            None => quote!(self.#field),
            Some(_) if input.role == Role::Constant => quote!(self.#field.#own),
            Some(_) => quote!((&self.#field.#own)),
        }
    }

    pub fn binding(&self, index: usize) -> TokenStream {
        let (Input { name, role, rank, .. }, ..) = self.declared(index);
        let kind = match role {
            Role::Constant => format_ident!("{}", RANKS[*rank]),
            Role::Function => format_ident!("{}Function", RANKS[*rank]),
            Role::Region if self.is_on_facets(index) => format_ident!("Facets"),
            Role::Region => format_ident!("Cells"),
            Role::Law => format_ident!("Law"),
            _ => format_ident!("Field"),
        };
        let value = self.value(index);
        quote!((#name, ::poroform::__private::Binding::#kind(#value)))
    }

    /// The entry of a list of spaces: that of the types, or for `Dynamic` ones the first that fits the inputs.
    pub fn choice(&self, selection: &Selection) -> TokenStream {
        let module = self.module;
        let own_test = if self.is_expression() { "space" } else { "test" };
        let arguments = [(own_test, self.test_space), ("trial", self.trial_space)];
        let arguments = arguments.into_iter().filter_map(|(name, space)| {
            let field = format_ident!("{name}");
            Some((name, space?, quote!(::core::ops::Deref::deref(self.#field))))
        });
        let coefficients = self.bindings.iter().filter_map(|&index| {
            let (input, ..) = self.declared(index);
            let value = self.value(index);
            Some((input.name.as_str(), input.space.as_ref()?, quote!(#value.space())))
        });
        let list = &module.lists[selection.list];
        let spaces = arguments.chain(coefficients).filter_map(|(name, space, value)| {
            let is_its = |&variable: &usize| space.is_named(&list.variables[variable].text);
            let position = selection.variables.iter().position(is_its)?;
            Some(quote!((#name, #position, #value)))
        });
        let entries = selection.entries(module).map(|choice| {
            let names =
                selection.variables.iter().map(|&variable| list.choices[choice][variable].to_string());
            quote!((#choice, &[#(#names),*]))
        });
        let form = format!("{}::{}", module.name, self.form().name);
        let subject = selection.subject(module);
        let name = selection.trait_name(module);
        quote!(::poroform::__private::choose(#form, <#subject as self::#name>::CHOICE, &[#(#entries),*], &[#(#spaces),*])?)
    }
}
