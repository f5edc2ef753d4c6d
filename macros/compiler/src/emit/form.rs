//! The type that a form becomes: its inputs as fields, and methods that hand them to the runtime.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::tables::Table;
use super::types;
use crate::interface::Interface;

/// What sets expressions, bilinear forms, linear forms and functionals apart.
struct Kind {
    /// The fields that are not declared inputs.
    own_fields: TokenStream,
    /// How to get the mesh from `own_fields`.
    mesh: TokenStream,
    methods: TokenStream,
}

impl Interface<'_> {
    /// The methods that only an `operator` has.
    fn matrix_free_methods(&self, choices: &TokenStream, bounds: &TokenStream) -> TokenStream {
        let (actions, infos) = Table::Actions.names(self.index);
        quote! {
            /// The form as an operator that stores no matrix. It keeps the present values of the inputs.
            pub fn matrix_free(&self) -> ::poroform::Result<::poroform::MatrixFree> #bounds {
                self.bind()?.matrix_free(&__compiled::#actions, &self.choices()?, self.test, self.trial)
            }

            /// The matrix-free kernels that were generated for a kind of cell.
            pub fn inspect_matrix_free(cell: ::poroform::CellKind) -> ::poroform::Result<::poroform::Inspection> #bounds {
                __compiled::#infos.inspect(cell, #choices)
            }
        }
    }

    pub fn parameters(&self) -> Vec<Ident> {
        self.selections.iter().flat_map(|selection| selection.parameters(self.module)).collect()
    }

    /// What its type parameters must implement, each with a comma.
    pub fn bounds(&self) -> TokenStream {
        let subjects = self.selections.iter().map(|selection| selection.subject(self.module));
        let traits = self.selections.iter().map(|selection| selection.trait_name(self.module));
        quote!(#(#subjects: self::#traits,)*)
    }

    pub fn definition(&self, name: &Ident, attributes: &TokenStream) -> TokenStream {
        let module = self.module;
        let parameters = self.parameters();
        let subjects: Vec<_> = self.selections.iter().map(|selection| selection.subject(module)).collect();
        let traits: Vec<_> = self.selections.iter().map(|selection| selection.trait_name(module)).collect();
        let choices = quote!(&[#(<#subjects as self::#traits>::CHOICE),*]);
        let fields = self.fields().into_iter().map(|input| self.field(input));
        let bindings = self.bindings.iter().map(|&input| self.binding(input));
        let selection_count = self.selections.len();
        let chosen = self.selections.iter().map(|selection| self.choice(selection));
        // On an impl, an unmet bound would only make the methods missing, without the trait's own message.
        let bounds = self.bounds();
        let bounds = quote!(where #bounds);
        let Kind { own_fields, mesh, methods } = self.kind(&bounds);
        let matrix_free = self.form().is_operator.then(|| self.matrix_free_methods(&choices, &bounds));
        let (kernels, infos) = Table::Assembly.names(self.index);
        let doc = attributes.is_empty().then(|| format!("The inputs of `{name}`.")).into_iter();
        quote! {
            #(#[doc = #doc])*
            #attributes
            #[derive(Clone, Copy)]
            pub struct #name<'a, #(#parameters),*> {
                #own_fields
                #(#fields,)*
            }

            impl<#(#parameters),*> #name<'_, #(#parameters),*> {
                #methods
                #matrix_free

                /// The kernels that were generated for a kind of cell.
                pub fn inspect(cell: ::poroform::CellKind) -> ::poroform::Result<::poroform::Inspection> #bounds {
                    __compiled::#infos.inspect(cell, #choices)
                }

                fn choices(&self) -> ::poroform::Result<[::core::primitive::usize; #selection_count]> #bounds {
                    ::core::result::Result::Ok([#(#chosen),*])
                }

                fn bind(&self) -> ::poroform::Result<::poroform::__private::Bound<'_>> #bounds {
                    __compiled::#kernels.bind(#mesh, &self.choices()?, ::std::vec![#(#bindings),*])
                }
            }
        }
    }

    fn kind(&self, bounds: &TokenStream) -> Kind {
        let test = self.test_space.map(types::element);
        let trial = self.trial_space.map(types::element);
        match (&test, &trial) {
            (Some(element), _) if self.is_expression() => Kind::expression(element, bounds),
            (Some(test), Some(trial)) => Kind::bilinear(test, trial, bounds),
            (Some(test), None) => Kind::linear(test, bounds),
            (None, _) => Kind::functional(bounds),
        }
    }
}

impl Kind {
    fn expression(element: &TokenStream, bounds: &TokenStream) -> Self {
        let own_fields = quote! {
            /// The space to evaluate into.
            pub space: &'a ::poroform::Space<#element>,
        };
        let methods = quote! {
            /// The values at the nodes of the space. Where cells share a node, their mean.
            pub fn evaluate(&self) -> ::poroform::Result<::poroform::Field<#element>>
            #bounds #element: ::poroform::Element
            {
                self.bind()?.evaluate(self.space)
            }
        };
        Self { own_fields, mesh: quote!(self.space.mesh()), methods }
    }

    fn bilinear(test: &TokenStream, trial: &TokenStream, bounds: &TokenStream) -> Self {
        let own_fields = quote! {
            /// The space of the test function.
            pub test: &'a ::poroform::Space<#test>,
            /// The space of the trial function.
            pub trial: &'a ::poroform::Space<#trial>,
        };
        let methods = quote! {
            /// The matrix of the form.
            pub fn assemble(&self) -> ::poroform::Result<::poroform::Matrix> #bounds {
                self.bind()?.matrix(self.test, self.trial)
            }

            /// Overwrites a matrix, keeping its pattern if it came from this form on the same spaces and sets.
            pub fn assemble_into(&self, matrix: &mut ::poroform::Matrix) -> ::poroform::Result<()> #bounds {
                self.bind()?.matrix_into(self.test, self.trial, matrix)
            }
        };
        Self { own_fields, mesh: quote!(self.test.mesh()), methods }
    }

    fn linear(test: &TokenStream, bounds: &TokenStream) -> Self {
        let number = types::of_rank(0);
        let own_fields = quote! {
            /// The space of the test function.
            pub test: &'a ::poroform::Space<#test>,
        };
        let methods = quote! {
            /// The vector of the form, with one entry for each unknown of the test space.
            pub fn assemble(&self) -> ::poroform::Result<::std::vec::Vec<#number>> #bounds {
                self.bind()?.vector(self.test)
            }

            /// Adds the vector of the form to another.
            pub fn add_to(&self, vector: &mut [#number]) -> ::poroform::Result<()> #bounds {
                self.bind()?.add_to_vector(self.test, vector)
            }
        };
        Self { own_fields, mesh: quote!(self.test.mesh()), methods }
    }

    fn functional(bounds: &TokenStream) -> Self {
        let number = types::of_rank(0);
        let own_fields = quote! {
            /// The mesh to integrate over.
            pub mesh: &'a ::poroform::Mesh,
        };
        let methods = quote! {
            /// The value of the functional.
            pub fn assemble(&self) -> ::poroform::Result<#number> #bounds {
                self.bind()?.scalar()
            }

            /// What each cell or facet adds to the functional, integral by integral.
            pub fn contributions(&self) -> ::poroform::Result<::std::vec::Vec<::poroform::Contribution>> #bounds {
                self.bind()?.contributions()
            }
        };
        Self { own_fields, mesh: quote!(self.mesh), methods }
    }
}
