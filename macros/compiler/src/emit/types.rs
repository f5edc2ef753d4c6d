//! Spaces as Rust types, and the `for` clause as traits on them.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use crate::interface::Selection;
use crate::parse::ast::{Module, Space, SpaceKind};

pub fn element(space: &Space) -> TokenStream {
    match &space.kind {
        SpaceKind::Lagrange { continuous, degree } => {
            let family = format_ident!("{}", if *continuous { "CG" } else { "DG" });
            let degree = Literal::usize_unsuffixed(*degree);
            quote!(::poroform::#family<#degree>)
        }
        SpaceKind::Shaped { rank, of } => {
            let shape = format_ident!("{}", if *rank == 1 { "Vector" } else { "Tensor" });
            let of = element(of);
            quote!(::poroform::#shape<#of>)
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
    (0..rank).fold(quote!(::core::primitive::f64), |entry, _| quote!([#entry; 3]))
}

fn value(space: &Space) -> TokenStream {
    match &space.kind {
        SpaceKind::Shaped { rank, .. } => of_rank(*rank),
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
