//! The statics in which the runtime looks up the kernels of a form, by cell and spaces.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::kernels::{Emitted, Kernels, Origin, option};
use super::source::Numbers;
use crate::checked::{Integral, Measure};
use crate::interface::{Instance, Interface};
use crate::schedule::{Action, Program};

/// An instance of a form with its kernels. An integral that vanishes has none.
pub struct Compiled<'a> {
    pub instance: Instance<'a>,
    pub programs: Vec<Assembled<'a>>,
    /// Empty unless the form is an `operator`.
    pub actions: Vec<(&'a Integral, Action)>,
}

pub struct Assembled<'a> {
    pub integral: &'a Integral,
    pub program: Program,
    /// Whether exchanging `'+'` and `'-'` changes it.
    pub depends_on_sides: bool,
}

#[derive(Clone, Copy)]
pub enum Table {
    Assembly,
    Actions,
}

impl Table {
    /// The names of a form's two statics: the kernels of each instance, and their descriptions. A program
    /// that never inspects a form does not link the second.
    pub fn names(self, form: usize) -> (Ident, Ident) {
        let prefix = match self {
            Self::Assembly => "KERNELS",
            Self::Actions => "ACTIONS",
        };
        (format_ident!("{prefix}_{form}"), format_ident!("{prefix}_INFO_{form}"))
    }

    /// Defines both statics, and adds the kernels that they point to.
    pub fn define(self, interface: &Interface, all: &[Compiled], kernels: &mut Kernels) -> TokenStream {
        let mut runnable = Vec::new();
        let mut described = Vec::new();
        for compiled in all {
            let emitted = self.add_kernels(interface, compiled, kernels);
            let descriptors = emitted.iter().map(|kernel| &kernel.descriptor);
            let infos = emitted.iter().map(|kernel| &kernel.info);
            let Instance { variant, choices, .. } = &compiled.instance;
            let cell = format_ident!("{}", variant.cell.to_string());
            let key = quote!(cell: ::poroform::CellKind::#cell, choices: &[#(#choices),*]);
            runnable.push(quote!(Variant { #key, kernels: &[#(#descriptors),*] }));
            described.push(quote!(Variant { #key, kernels: &[#(#infos),*] }));
        }
        let name = format!("{}::{}", interface.module.name, interface.form().name);
        let (kernels, infos) = self.names(interface.index);
        let descriptor = match self {
            Self::Assembly => quote!(Kernel),
            Self::Actions => quote!(Action),
        };
        let regions = continuous_regions(interface);
        let common = quote!(name: #name, continuous_regions: &[#(#regions),*]);
        quote! {
            pub static #kernels: Compiled<#descriptor> = Compiled { #common, variants: &[#(#runnable),*] };
            pub static #infos: Compiled<::poroform::KernelInfo> = Compiled { #common, variants: &[#(#described),*] };
        }
    }

    fn add_kernels(self, interface: &Interface, compiled: &Compiled, kernels: &mut Kernels) -> Vec<Emitted> {
        let Compiled { instance, programs, actions } = compiled;
        // An operator is applied in every iteration of a solver, however seldom it is assembled.
        let is_plain = interface.is_cold() && matches!(self, Self::Assembly);
        let numbers = if is_plain { Numbers::Plain } else { Numbers::Lanes };
        let origin = |integral, depends_on_sides| Origin {
            variant: instance.variant,
            integral,
            bindings: &interface.bindings,
            depends_on_sides,
            numbers,
        };
        match self {
            Self::Assembly => programs
                .iter()
                .map(|each| kernels.add(origin(each.integral, each.depends_on_sides), &each.program))
                .collect(),
            Self::Actions => actions
                .iter()
                .map(|(integral, action)| kernels.add_action(origin(integral, false), action))
                .collect(),
        }
    }
}

/// The binding of the region, if it has one, of each `dS` that takes continuous fields from one side.
fn continuous_regions(interface: &Interface) -> Vec<TokenStream> {
    let binding = |region| interface.bindings.iter().position(|&bound| bound == region);
    let integrals = interface.form().integrals.iter();
    integrals
        .filter(|integral| integral.measure == Measure::Interior && integral.is_continuous)
        .map(|integral| option(integral.region.and_then(binding).map(|binding| quote!(#binding))))
        .collect()
}
