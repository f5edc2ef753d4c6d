//! Writes a library as a module with its groups, and as the macro that hands out its text.

use std::hash::{Hash, Hasher};

use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::parse::Unit;
use crate::parse::ast::Module;

pub fn definition(Unit { module, body, libraries, .. }: &Unit) -> TokenStream {
    let Module { attributes, visibility, name, .. } = module;
    let mut hasher = rustc_hash::FxHasher::default();
    body.to_string().hash(&mut hasher);
    let fingerprint = format_ident!("__library_{name}_{:016x}", hasher.finish());
    let export = (visibility.to_string() == "pub").then(|| quote!(#[macro_export]));
    let imports = imports(module);
    let groups = module.group_definitions();
    quote! {
        #attributes
        #[allow(dead_code)]
        #visibility mod #name {
            #imports
            #groups
        }

        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions, clippy::crate_in_macro_def)]
        #export
        macro_rules! #fingerprint {
            ($($user:tt)*) => {
                ::poroform::forms! { __library { #(#libraries)* { #fingerprint #body } } $($user)* }
            };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #fingerprint as #name;
    }
}

/// Brings the groups of each library that a module uses into it. Paths start where the module stands.
pub fn imports(module: &Module) -> TokenStream {
    if module.imports.is_empty() {
        return TokenStream::new();
    }
    let from_within = |path: &TokenStream| {
        let mut rest = path.clone().into_iter();
        match rest.next() {
            Some(TokenTree::Ident(first)) if first == "super" => quote!(super::super::#path),
            Some(TokenTree::Ident(first)) if first == "self" => quote!(super::super #(#rest)*),
            _ => path.clone(),
        }
    };
    let paths = module.imports.iter().map(from_within);
    let aliases: Vec<_> = (0..module.imports.len()).map(|index| format_ident!("library_{index}")).collect();
    quote! {
        #[allow(unused_imports)]
        mod __libraries {
            use super::super::*;
            #(use #paths as #aliases;)*
            pub mod groups {
                #(pub use super::#aliases::*;)*
            }
        }
        #[allow(unused_imports)]
        pub use self::__libraries::groups::*;
    }
}
