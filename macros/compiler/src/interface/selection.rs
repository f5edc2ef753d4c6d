//! The variables of the `for` clause that a form depends on, which become its type parameters.

use crate::parse::ast::{Module, Space, SpaceList};

/// Some variables of one list: those that a form depends on.
#[derive(Clone, PartialEq)]
pub struct Selection {
    pub list: usize,
    pub variables: Vec<usize>,
}

impl Selection {
    /// The variables of each list that `spaces` mention.
    pub fn of(module: &Module, spaces: &[&Space]) -> Vec<Self> {
        let select = |(index, list): (usize, &SpaceList)| {
            let mentioned =
                |&variable: &usize| spaces.iter().any(|space| space.mentions(&list.variables[variable].text));
            Self { list: index, variables: (0..list.variables.len()).filter(mentioned).collect() }
        };
        module
            .lists
            .iter()
            .enumerate()
            .map(select)
            .filter(|selection| !selection.variables.is_empty())
            .collect()
    }

    /// Each variable alone, and each list's variables together.
    pub fn declared(module: &Module) -> impl Iterator<Item = Self> {
        module.lists.iter().enumerate().flat_map(|(list, SpaceList { variables, .. })| {
            let together = (variables.len() > 1).then(|| (0..variables.len()).collect());
            (0..variables.len())
                .map(|variable| vec![variable])
                .chain(together)
                .map(move |variables| Self { list, variables })
        })
    }

    /// The spaces that an entry of the list gives these variables.
    pub fn spelling(&self, module: &Module, choice: usize) -> String {
        let spaces = self
            .variables
            .iter()
            .map(|&variable| module.lists[self.list].choices[choice][variable].to_string());
        spaces.collect::<Vec<_>>().join(", ")
    }

    /// The entries of the list that differ in these variables.
    pub fn entries<'a>(&'a self, module: &'a Module) -> impl Iterator<Item = usize> + 'a {
        let count = module.lists[self.list].choices.len();
        (0..count).filter(move |&choice| self.representative(module, choice) == choice)
    }

    /// The first entry of the list that agrees with `choice` in these variables.
    pub fn representative(&self, module: &Module, choice: usize) -> usize {
        (0..choice)
            .find(|&earlier| self.spelling(module, earlier) == self.spelling(module, choice))
            .unwrap_or(choice)
    }
}
