//! Lets a residual stand for its Jacobian too, so that `Newton` takes their inputs once.

use proc_macro2::TokenStream;
use quote::quote;

use super::types;
use crate::interface::Linearised;

impl Linearised<'_> {
    pub fn implementation(&self) -> TokenStream {
        let Self { residual, jacobian, unknown, space } = *self;
        let (residual_name, _) = residual.item();
        let (jacobian_name, _) = jacobian.item();
        let parameters = residual.parameters();
        let own_bounds = residual.bounds();
        let other_bounds = (jacobian.selections != residual.selections).then(|| jacobian.bounds());
        let element = types::element(space);
        let unknown_field = residual.field_name(unknown);
        let inputs = jacobian.fields().into_iter().map(|input| {
            let name = jacobian.field_name(input);
            if input == unknown { quote!(#name: __field) } else { quote!(#name: self.#name) }
        });
        quote! {
            impl<#(#parameters),*> ::poroform::Residual for self::#residual_name<'_, #(#parameters),*>
            where
                #own_bounds
                #other_bounds
                #element: ::poroform::Element,
            {
                type Element = #element;

                fn guess(&self) -> &::poroform::Field<#element> {
                    self.#unknown_field
                }

                fn residual_at(
                    &self,
                    __field: &::poroform::Field<#element>,
                ) -> ::poroform::Result<::std::vec::Vec<::core::primitive::f64>> {
                    self::#residual_name { #unknown_field: __field, ..*self }.assemble()
                }

                fn jacobian_at(
                    &self,
                    __field: &::poroform::Field<#element>,
                    __matrix: &mut ::poroform::Matrix,
                ) -> ::poroform::Result<()> {
                    self::#jacobian_name { test: self.test, trial: self.test, #(#inputs),* }.assemble_into(__matrix)
                }
            }
        }
    }
}
