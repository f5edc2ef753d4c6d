//! Spaces as Rust types, and the `for` clause as traits on them.

use poroform_elements::Shape;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use crate::interface::Selection;
use crate::parse::ast::{ItemKind, Module, Space, SpaceKind};

pub fn element(space: &Space) -> TokenStream {
    match &space.kind {
        SpaceKind::Family { family, degree } => {
            let name = format_ident!("{}", family.name());
            let degree = Literal::usize_unsuffixed(*degree);
            if family.has_degrees() { quote!(::poroform::#name<#degree>) } else { quote!(::poroform::#name) }
        }
        SpaceKind::Shaped { shape, of } => {
            let name = format_ident!("{}", shape.name());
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
            match shape.stated_len().map(|len| nested(rank, len)) {
                Some(entries) => quote!(::poroform::Entries<#entries>),
                None => of_rank(rank),
            }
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
        let is_form = form_names(module).any(|(form, _)| *form == name);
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

    /// The type of a single variable's values, if all its spaces agree on one.
    fn value(&self, module: &Module) -> Option<TokenStream> {
        let [variable] = self.variables[..] else { return None };
        let mut values = module.lists[self.list].choices.iter().map(|choice| value(&choice[variable]));
        let first = values.next()?;
        values.all(|other| other.to_string() == first.to_string()).then_some(first)
    }

    /// A single variable is an element.
    fn parent(&self, module: &Module) -> TokenStream {
        match self.value(module) {
            Some(value) => quote!(::poroform::Element<Value = #value>),
            None if self.variables.len() == 1 => quote!(::poroform::Element),
            None => quote!(::core::marker::Sized),
        }
    }

    /// Lets the variables be chosen at run time.
    fn implement_dynamic(&self, module: &Module) -> TokenStream {
        let name = self.trait_name(module);
        let (generics, values) = match self.value(module) {
            Some(value) => (Vec::new(), vec![value]),
            None => {
                let generics: Vec<_> =
                    self.variables.iter().map(|index| format_ident!("__V{index}")).collect();
                let values = generics.iter().map(|generic| quote!(#generic)).collect();
                (generics, values)
            }
        };
        let subject = tuple(values.iter().map(|value| quote!(::poroform::Dynamic<#value>)).collect());
        quote! {
            #[diagnostic::do_not_recommend]
            impl<#(#generics: ::poroform::Value),*> #name for #subject {
                const CHOICE: ::core::primitive::usize = ::poroform::__private::AT_RUN_TIME;
            }
        }
    }

    pub fn define_trait(&self, module: &Module) -> TokenStream {
        let name = self.trait_name(module);
        let list = &module.lists[self.list];
        let choices: Vec<_> = self.entries(module).collect();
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
        let dynamic = self.implement_dynamic(module);
        quote! {
            #[doc = #doc]
            #[diagnostic::on_unimplemented(message = #message, note = #note)]
            pub trait #name: #parent {
                #[doc(hidden)]
                const CHOICE: ::core::primitive::usize;
            }
            #(impl #name for #types { const CHOICE: ::core::primitive::usize = #choices; })*
            #dynamic
        }
    }
}

fn tuple(mut members: Vec<TokenStream>) -> TokenStream {
    if members.len() == 1 { members.remove(0) } else { quote!((#(#members),*)) }
}

pub fn form_names(module: &Module) -> impl Iterator<Item = (&Ident, &TokenStream)> {
    module.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Form { name, .. } => Some((&name.ident, &item.attributes)),
        ItemKind::Broken { names, is_form: true } => {
            Some((&names.first().filter(|name| !name.is_reserved())?.ident, &item.attributes))
        }
        _ => None,
    })
}
