//! A cursor over tokens that numbers places and records syntax errors.

use std::cell::{Cell, RefCell};

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};

use super::ast::{Name, Pattern};
use crate::diagnostics::{Diagnostics, Place};

/// The deepest nesting of brackets and prefix operators, which protects the compiler's stack.
const MAX_NESTING: usize = 64;

/// The error is already among the diagnostics.
pub struct Reported;
pub type Parsed<T> = Result<T, Reported>;

#[derive(Default)]
pub struct Context {
    places: Cell<usize>,
    pub diagnostics: RefCell<Diagnostics>,
    /// The variables of the present module's `for` clause, once that has been read.
    pub variables: RefCell<Vec<String>>,
}

pub struct Cursor<'a> {
    pub context: &'a Context,
    tokens: Vec<TokenTree>,
    position: usize,
    /// Where to point when the tokens run out.
    end: Span,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(context: &'a Context, tokens: TokenStream, end: Span) -> Self {
        Self { context, tokens: tokens.into_iter().collect(), position: 0, end, depth: 0 }
    }

    pub fn peek(&self, ahead: usize) -> Option<&TokenTree> {
        self.tokens.get(self.position + ahead)
    }

    pub fn advance(&mut self) -> Option<TokenTree> {
        self.peek(0).cloned().inspect(|_| self.position += 1)
    }

    pub fn is_empty(&self) -> bool {
        self.peek(0).is_none()
    }

    pub fn span(&self) -> Span {
        self.peek(0).map_or(self.end, TokenTree::span)
    }

    /// From `start` to the last token taken.
    pub fn place_since(&self, start: Span) -> Place {
        self.place(start, self.position.checked_sub(1).map_or(start, |last| self.tokens[last].span()))
    }

    fn place(&self, start: Span, end: Span) -> Place {
        Place { id: self.context.places.replace(self.context.places.get() + 1), start, end }
    }

    pub fn report(&self, place: Place, message: impl Into<String>) -> Reported {
        self.context.diagnostics.borrow_mut().report(place, message.into());
        Reported
    }

    /// An error at the next token.
    pub fn error(&self, message: impl Into<String>) -> Reported {
        self.report(self.place(self.span(), self.span()), message)
    }

    pub fn at(&self, symbol: &str) -> bool {
        symbol.char_indices().all(|(i, wanted)| match self.peek(i) {
            Some(TokenTree::Punct(punct)) => {
                punct.as_char() == wanted && (i + 1 == symbol.len() || punct.spacing() == Spacing::Joint)
            }
            _ => false,
        })
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.at(symbol);
        self.position += if found { symbol.len() } else { 0 };
        found
    }

    pub fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.error(format!("expected `{symbol}`"))) }
    }

    pub fn end_statement(&mut self) -> Parsed<()> {
        match self.eat(";") {
            true => Ok(()),
            false if self.is_empty() => Err(self.error("expected `;` after this")),
            false => Err(self.error("expected an operator or `;` before this")),
        }
    }

    pub fn word(&self, ahead: usize) -> Option<String> {
        match self.peek(ahead) {
            Some(TokenTree::Ident(ident)) => Some(ident.to_string()),
            _ => None,
        }
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.word(0).is_some_and(|next| next == word);
        self.position += usize::from(found);
        found
    }

    pub fn name(&mut self) -> Parsed<Name> {
        let Some(TokenTree::Ident(ident)) = self.peek(0).cloned() else {
            return Err(self.error("expected a name"));
        };
        self.position += 1;
        Ok(Name { text: ident.to_string(), place: self.place_since(ident.span()), ident })
    }

    /// A name that will also name something in Rust.
    pub fn rust_name(&mut self) -> Parsed<Name> {
        let name = self.name()?;
        if name.is_reserved() {
            return Err(
                self.report(name.place, format!("`{}` is reserved in Rust; choose another name", name.text))
            );
        }
        Ok(name)
    }

    /// One name, or several in parentheses.
    pub fn pattern(&mut self, name: fn(&mut Self) -> Parsed<Name>) -> Parsed<Pattern> {
        let start = self.span();
        if self.at_group(Delimiter::Parenthesis) {
            let names = self.list(Delimiter::Parenthesis, name)?;
            return Ok(Pattern::Tuple(names, self.place_since(start)));
        }
        name(self).map(Pattern::Name)
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// What it has read from a position on.
    pub fn tokens_since(&self, position: usize) -> TokenStream {
        self.tokens[position..self.position].iter().cloned().collect()
    }

    /// All that it has not read yet.
    pub fn into_tokens(self) -> TokenStream {
        self.tokens.into_iter().skip(self.position).collect()
    }

    pub fn at_group(&self, delimiter: Delimiter) -> bool {
        matches!(self.peek(0), Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
    }

    /// Parses all the contents of the next group.
    pub fn group<T>(
        &mut self,
        delimiter: Delimiter,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let group = match self.peek(0) {
            Some(TokenTree::Group(group)) if group.delimiter() == delimiter => group.clone(),
            _ if delimiter == Delimiter::Parenthesis => return Err(self.error("expected `(`")),
            _ if delimiter == Delimiter::Bracket => return Err(self.error("expected `[`")),
            _ => return Err(self.error("expected `{`")),
        };
        self.position += 1;
        let mut inner =
            Self { depth: self.depth, ..Self::new(self.context, group.stream(), group.span_close()) };
        let value = inner.nested(parse)?;
        if inner.is_empty() {
            Ok(value)
        } else {
            Err(inner.error("expected an operator or a comma before this"))
        }
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(
                self.error(format!("this is nested more than {MAX_NESTING} deep; name its parts with `let`"))
            );
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }

    /// A group of items separated by commas.
    pub fn list<T>(
        &mut self,
        delimiter: Delimiter,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.group(delimiter, |inner| {
            let mut items = Vec::new();
            while !inner.is_empty() {
                items.push(item(inner)?);
                if !inner.eat(",") {
                    break;
                }
            }
            Ok(items)
        })
    }

    /// Splits off the tokens before the first point, after the start, at which `stop` holds.
    pub fn take_until(&mut self, stop: impl Fn(&Self) -> bool) -> Self {
        let start = self.position;
        while self.advance().is_some() && !stop(self) {}
        let tokens = self.tokens[start..self.position].to_vec();
        let end = tokens.last().map_or(self.end, TokenTree::span);
        Self { context: self.context, tokens, position: 0, end, depth: self.depth }
    }

    pub fn previous(&self) -> Option<&TokenTree> {
        self.position.checked_sub(1).map(|last| &self.tokens[last])
    }

    pub fn rewind(&mut self) {
        self.position = 0;
    }
}
