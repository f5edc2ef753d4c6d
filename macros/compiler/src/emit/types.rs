//! Spaces as Rust types, and the `for` clause as traits on them.

use poroform_elements::Shape;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use crate::interface::Selection;
use crate::parse::ast::{Module, Space, SpaceKind, shape_name};

pub fn element(space: &Space) -> TokenStream {
    match &space.kind {
        SpaceKind::Family { family, degree } => {
            let name = format_ident!("{}", family.name());
            let degree = Literal::usize_unsuffixed(*degree);
            if family.has_degrees() { quote!(::poroform::#name<#degree>) } else { quote!(::poroform::#name) }
        }
        SpaceKind::Shaped { shape, of } => {
            let name = format_ident!("{}", shape_name(*shape));
            let of = element(of);
            let len = shape.stated_len().map(Literal::usize_unsuffixed).into_iter();
            quote!(::poroform::#name<#of #(, #len)*>)
        }
        SpaceKind::Sum(terms) => {
            let terms = terms.iter().map(element);
            quote!(::poroform::Enriched<#(#terms),*>)
        }
        SpaceKind::Mixed(members) => {
            let members = members.iter().map(element);
            quote!((#(#members),*))
        }
        SpaceKind::Named(variable) => {
            let variable = format_ident!("{variable}");
            quote!(#variable)
        }
    }
}

/// The Rust type of a scalar, a vector or a matrix.
pub fn of_rank(rank: usize) -> TokenStream {
    nested(rank, 3)
}

fn nested(rank: usize, len: usize) -> TokenStream {
    let len = Literal::usize_unsuffixed(len);
    (0..rank).fold(quote!(::core::primitive::f64), |entry, _| quote!([#entry; #len]))
}

fn value(space: &Space) -> TokenStream {
    match &space.kind {
        SpaceKind::Family { family, .. } => of_rank(usize::from(family.is_mapped())),
        SpaceKind::Shaped { shape, .. } => {
            let rank = if matches!(shape, Shape::Vector(_)) { 1 } else { 2 };
            nested(rank, shape.stated_len().unwrap_or(3))
        }
        SpaceKind::Mixed(members) => tuple(members.iter().map(value).collect()),
        _ => of_rank(0),
    }
}

impl Selection {
    pub fn parameters(&self, module: &Module) -> Vec<Ident> {
        self.variables
            .iter()
            .map(|&variable| format_ident!("{}", module.lists[self.list].variables[variable].text))
            .collect()
    }

    /// The trait is named after its variables: `Q`, or `VQ` for the pairs `(V, Q)`. If that might name
    /// something else, their positions follow.
    pub fn trait_name(&self, module: &Module) -> Ident {
        let variables = &module.lists[self.list].variables;
        if let [variable] = self.variables[..] {
            return variables[variable].ident.clone();
        }
        let name: String = self.variables.iter().map(|&variable| variables[variable].text.as_str()).collect();
        let all = || module.lists.iter().flat_map(|list| &list.variables).map(|variable| &variable.text);
        let is_ambiguous = all().any(|a| all().any(|b| a != b && b.starts_with(a) && name.contains(a)));
        let is_form = super::form_names(module).any(|(form, _)| *form == name);
        if is_ambiguous || is_form || name == "gen" || syn::parse_str::<Ident>(&name).is_err() {
            let positions: String = self.variables.iter().map(|variable| format!("_{variable}")).collect();
            return format_ident!("{name}_{}{positions}", self.list);
        }
        format_ident!("{name}")
    }

    /// The type that implements the trait, in terms of the parameters.
    pub fn subject(&self, module: &Module) -> TokenStream {
        tuple(self.parameters(module).iter().map(|parameter| quote!(#parameter)).collect())
    }

    /// A single variable is an element, whose values have a known type if all its spaces agree on one.
    fn parent(&self, module: &Module) -> TokenStream {
        let [variable] = self.variables[..] else { return quote!(::core::marker::Sized) };
        let values: Vec<_> =
            module.lists[self.list].choices.iter().map(|choice| value(&choice[variable])).collect();
        let first = &values[0];
        let agree = values.iter().all(|other| other.to_string() == values[0].to_string());
        if agree { quote!(::poroform::Element<Value = #first>) } else { quote!(::poroform::Element) }
    }

    pub fn define_trait(&self, module: &Module) -> TokenStream {
        let name = self.trait_name(module);
        let list = &module.lists[self.list];
        let choices: Vec<_> =
            (0..list.choices.len()).filter(|&choice| self.representative(module, choice) == choice).collect();
        let listed = choices
            .iter()
            .map(|&choice| format!("`{}`", self.spelling(module, choice)))
            .collect::<Vec<_>>()
            .join(", ");
        let message = format!("the forms of `{}` are not compiled for `{name}` = `{{Self}}`", module.name);
        let note = format!("they are compiled for {listed}; add it to the list after `for`");
        let doc = format!("The spaces listed for `{name}`: {listed}.");
        let types = choices.iter().map(|&choice| {
            tuple(self.variables.iter().map(|&variable| element(&list.choices[choice][variable])).collect())
        });
        let parent = self.parent(module);
        quote! {
            #[doc = #doc]
            #[diagnostic::on_unimplemented(message = #message, note = #note)]
            pub trait #name: #parent {
                #[doc(hidden)]
                const CHOICE: ::core::primitive::usize;
            }
            #(impl #name for #types { const CHOICE: ::core::primitive::usize = #choices; })*
        }
    }
}

fn tuple(mut members: Vec<TokenStream>) -> TokenStream {
    if members.len() == 1 { members.remove(0) } else { quote!((#(#members),*)) }
}
