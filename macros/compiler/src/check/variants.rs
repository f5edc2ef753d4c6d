//! Reads the `for` clause into variants, and resolves spaces in each of them.

use poroform_elements::{CellKind, Family, Part, Shape, reference::CELLS};

use crate::diagnostics::{Diagnostic, Diagnostics, nearest};
use crate::parse::ast::{Module, Name, Space, SpaceKind, SpaceList};

const MAX_VARIANTS: usize = 512;
/// The runtime implements `Element` for tuples up to this length.
const MAX_MEMBERS: usize = 6;

/// One cell, and one entry of each list of spaces.
#[derive(Clone)]
pub struct Choice<'a> {
    module: &'a Module,
    pub cell: CellKind,
    pub entries: Vec<usize>,
}

/// The members of a mixed space, or a single one. Each is a part, or a sum of two.
pub type Element = Vec<Vec<Part>>;

/// Whether a space may name the variables of the `for` clause.
#[derive(Clone, Copy, PartialEq)]
enum Variables {
    Visible,
    Hidden,
}

pub fn all<'a>(module: &'a Module, diagnostics: &mut Diagnostics) -> Vec<Choice<'a>> {
    let mut choices: Vec<Choice> = Vec::new();
    for name in &module.cells {
        match CELLS.into_iter().find(|cell| cell.to_string() == name.text) {
            Some(cell) if choices.iter().any(|choice| choice.cell == cell) => {
                diagnostics.report(name.place, format!("`{cell}` is listed twice"));
            }
            Some(cell) => choices.push(Choice { module, cell, entries: Vec::new() }),
            None => {
                let known = CELLS.map(|cell| cell.to_string()).join("`, `");
                diagnostics.report(name.place, format!("unknown cell `{}`; there are `{known}`", name.text));
            }
        }
    }
    let mut seen = Vec::new();
    for list in &module.lists {
        for variable in &list.variables {
            if seen.contains(&&variable.text) {
                diagnostics.report(variable.place, format!("`{}` is listed twice", variable.text));
            }
            seen.push(&variable.text);
        }
        let spelled: Vec<Vec<_>> =
            list.choices.iter().map(|choice| choice.iter().map(Space::to_string).collect()).collect();
        for (index, choice) in
            list.choices.iter().enumerate().filter(|(i, _)| spelled[..*i].contains(&spelled[*i]))
        {
            diagnostics.report(choice[0].place, format!("`{}` is listed twice", spelled[index].join(", ")));
        }
        for name in list.cells.iter().flatten() {
            if module.cells.iter().all(|cell| cell.text != name.text) {
                diagnostics.report(name.place, format!("`{}` is not among the cells after `for`", name.text));
            }
        }
        if choices.len() * list.choices.len() > MAX_VARIANTS {
            diagnostics.report(
                list.variables[0].place,
                format!("these lists make more than {MAX_VARIANTS} variants"),
            );
            return Vec::new();
        }
        let extend = |choice: &Choice<'a>, entry| Choice {
            entries: [&choice.entries[..], &[entry]].concat(),
            ..*choice
        };
        choices = choices
            .iter()
            .flat_map(|choice| entries_on(list, choice.cell).map(move |entry| extend(choice, entry)))
            .collect();
    }
    if choices.is_empty() && diagnostics.is_empty() {
        diagnostics.report(module.cells[0].place, "no cell has a space in every list; widen an `on`".into());
    }
    choices
}

/// The entries of a list that are for a cell.
fn entries_on(list: &SpaceList, cell: CellKind) -> impl Iterator<Item = usize> {
    let is_for_cell =
        move |names: &[Name]| names.is_empty() || names.iter().any(|name| name.text == cell.to_string());
    (0..list.choices.len()).filter(move |&entry| is_for_cell(&list.cells[entry]))
}

impl Choice<'_> {
    pub fn variables(&self) -> impl Iterator<Item = (&str, &Space)> {
        let lists = self.module.lists.iter().zip(&self.entries);
        lists.flat_map(|(list, &entry)| {
            list.variables.iter().map(|name| name.text.as_str()).zip(&list.choices[entry])
        })
    }

    pub fn describe(&self) -> String {
        self.variables()
            .fold(self.cell.to_string(), |text, (name, space)| format!("{text}, {name} = {space}"))
    }

    pub fn resolve(&self, space: &Space) -> Result<Element, Diagnostic> {
        self.element(space, Variables::Visible)
    }

    /// The element of an entry of a list, which cannot name variables.
    pub fn resolve_listed(&self, space: &Space) -> Result<Element, Diagnostic> {
        self.element(space, Variables::Hidden)
    }

    fn element(&self, space: &Space, variables: Variables) -> Result<Element, Diagnostic> {
        let fail = |message: String| Err(Diagnostic { place: space.place, message });
        let single = |inner: &Space| match self.element(inner, variables)? {
            mut members if members.len() == 1 => Ok(members.remove(0)),
            _ => Err(Diagnostic {
                place: inner.place,
                message: "a mixed space cannot stand inside another space".into(),
            }),
        };
        match &space.kind {
            &SpaceKind::Family { family, degree } => {
                let part = Part::new(family, degree);
                part.check(self.cell).map_or_else(fail, |()| Ok(vec![vec![part]]))
            }
            &SpaceKind::Shaped { shape, ref of } => match single(of)? {
                parts if parts[0].rank() == 0 => {
                    Ok(vec![parts.iter().map(|&part| Part { shape, ..part }).collect()])
                }
                parts if parts[0].family.is_mapped() => fail(format!(
                    "`{of}` is a vector already; for several, write a mixed space such as `({of}, {of})`"
                )),
                _ => fail(format!("`{of}` is not scalar; write a matrix-valued space as `Tensor<CG<1>>`")),
            },
            SpaceKind::Sum(terms) => match [single(&terms[0])?, single(&terms[1])?].concat()[..] {
                [a, b] if a.shape != Shape::Single || b.shape != Shape::Single => {
                    fail("enrich inside the brackets, as in `Vector<CG<1> + DG<0>>`".into())
                }
                [a, b] => a.check_enrichment(b, self.cell).map_or_else(fail, |()| Ok(vec![vec![a, b]])),
                _ => fail("an enriched space has two terms".into()),
            },
            SpaceKind::Mixed(members) if (2..=MAX_MEMBERS).contains(&members.len()) => {
                members.iter().map(single).collect()
            }
            SpaceKind::Mixed(_) => fail(format!("a mixed space has 2 to {MAX_MEMBERS} members")),
            SpaceKind::Named(name) => {
                let visible = || self.variables().filter(|_| variables == Variables::Visible);
                if let Some((_, listed)) = visible().find(|(variable, _)| variable == name) {
                    return self.resolve_listed(listed);
                }
                if Family::named(name).is_some() {
                    return fail(format!("`{name}` needs a degree, as in `{name}<1>`"));
                }
                match nearest(name, visible().map(|(variable, _)| variable)) {
                    Some(variable) => fail(format!("unknown space `{name}`; did you mean `{variable}`?")),
                    None => {
                        fail(format!("unknown space `{name}`; write one like `CG<1>` or `Vector<CG<2>>`"))
                    }
                }
            }
        }
    }
}
