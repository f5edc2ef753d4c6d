//! Places in the user's text, and the errors found there.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// A run of the user's tokens. Spans cannot be compared, so each place also has a number.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub id: usize,
    pub start: Span,
    pub end: Span,
}

/// One mistake.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub place: Place,
    pub message: String,
}

/// The mistakes of one module, at most one for each place.
#[derive(Default)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub fn report(&mut self, place: Place, message: String) {
        if !self.has(place) {
            self.0.push(Diagnostic { place, message });
        }
    }

    pub fn has(&self, place: Place) -> bool {
        self.0.iter().any(|known| known.place.id == place.id)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }

    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn into_messages(self) -> Vec<String> {
        self.0.into_iter().map(|diagnostic| diagnostic.message).collect()
    }

    /// One `compile_error!` for each mistake, in reading order.
    pub fn into_compile_errors(mut self) -> TokenStream {
        self.0.sort_by_key(|diagnostic| diagnostic.place.id);
        let error = |Diagnostic { place, message }| {
            let start = Ident::new("start", place.start);
            let end = Ident::new("end", place.end);
            syn::Error::new_spanned(quote!(#start #end), message).into_compile_error()
        };
        self.0.into_iter().map(error).collect()
    }
}

/// The known name that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distance = |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    // Every single letter is one slip from every other, which makes none a likely one.
    let length = name.chars().count();
    known
        .min_by_key(|other| distance(other))
        .filter(|other| distance(other) <= (length / 3).max(1).min(length.saturating_sub(1)))
}
