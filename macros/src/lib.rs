//! The `forms!` macro. Use it through the `poroform` crate, which documents it.

/// Compiles weak forms into kernels.
#[proc_macro]
pub fn forms(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    poroform_compiler::expand(input.into()).into()
}
