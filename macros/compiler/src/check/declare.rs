//! Turns declarations into inputs and values.

use super::checker::{Checked, Checker};
use super::value::{Blame, Declared, Evaluated, Fact, Tensor};
use super::variants::Element;
use crate::checked::{Input, Op, Role};
use crate::parse::ast::{Keyword, Name, Pattern, Space, SpaceKind};

/// The fields that generated types have besides the user's inputs.
pub(super) const RESERVED: [&str; 4] = ["test", "trial", "mesh", "space"];

impl<'a> Checker<'a> {
    pub(super) fn declare(
        &mut self,
        item: usize,
        keyword: Keyword,
        pattern: &Pattern,
        space: Option<&Space>,
    ) -> Checked<Evaluated<'a>> {
        let role = match keyword {
            Keyword::Test => Role::Test,
            Keyword::Trial => Role::Trial,
            Keyword::Coefficient => Role::Coefficient,
            Keyword::Constant => Role::Constant,
            Keyword::Function => Role::Function,
            Keyword::Region => Role::Region,
            Keyword::Law(_) => Role::Law,
        };
        let is_argument = matches!(role, Role::Test | Role::Trial);
        let (name, text) = match pattern {
            Pattern::Name(name) => (name, name.text.clone()),
            Pattern::Tuple(names, _) if is_argument && !names.is_empty() => (
                &names[0],
                format!("({})", names.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(", ")),
            ),
            Pattern::Tuple(_, place) => {
                return Err(self.fail(
                    *place,
                    "give this input one name, `w` say, and then write `let (a, b) = split(w);`",
                ));
            }
        };
        if !is_argument && RESERVED.contains(&text.as_str()) {
            return Err(self
                .fail(name.place, format!("forms have a field `{text}` of their own; choose another name")));
        }
        let declaration = Some((item, name.clone()));
        let lens = if let Keyword::Law(lens) = keyword { lens } else { [0; 2] };
        let mut input =
            Input { name: text, role, parts: Vec::new(), rank: 0, lens, space: None, declaration };
        match (role, space) {
            (Role::Law, _) => Ok(Evaluated::Law(self.add_input(input))),
            (Role::Region, None) => Ok(Evaluated::Region(self.add_input(input))),
            (Role::Region, Some(space)) => {
                Err(self.fail(space.place, "a region takes no type; its measure says what it holds"))
            }
            (Role::Constant | Role::Function, _) => {
                input.rank = self.rank(space)?;
                Ok(self.data(input, name))
            }
            (_, None) => {
                Err(self.fail(name.place, format!("`{0}` needs a space, as in `{0}: CG<1>`", input.name)))
            }
            (_, Some(space)) => {
                let element = self.resolve(space)?;
                let input =
                    self.add_input(Input { parts: element.concat(), space: Some(space.clone()), ..input });
                Ok(self.field(input, &element, name))
            }
        }
    }

    /// A region in a group, which is declared to hold `Cells` or `Facets`.
    pub(super) fn typed_region(
        &mut self,
        item: usize,
        pattern: &Pattern,
        set: &Space,
    ) -> Checked<Evaluated<'a>> {
        let region = self.declare(item, Keyword::Region, pattern, None)?;
        self.region_is_on_facets.insert(self.inputs.len() - 1, set.is_named("Facets"));
        Ok(region)
    }

    pub(super) fn resolve(&mut self, space: &Space) -> Checked<Element> {
        self.choice.resolve(space).map_err(|error| self.fail(error.place, error.message))
    }

    pub(super) fn add_input(&mut self, input: Input) -> usize {
        self.inputs.push(input);
        self.inputs.len() - 1
    }

    fn rank(&mut self, space: Option<&Space>) -> Checked<usize> {
        let Some(space) = space else { return Ok(0) };
        match &space.kind {
            SpaceKind::Named(name) if name == "Vector" => Ok(1),
            SpaceKind::Named(name) if name == "Tensor" => Ok(2),
            _ => Err(self.fail(
                space.place,
                "expected `Vector`, `Tensor`, or no type for a scalar; a field is a `coefficient`",
            )),
        }
    }

    fn data(&mut self, input: Input, name: &Name) -> Evaluated<'a> {
        let shape = vec![self.dim(); input.rank];
        let is_function = input.role == Role::Function;
        let input = self.add_input(input);
        let op = |component| {
            if is_function { Op::Function { input, component } } else { Op::Constant { input, component } }
        };
        let entries =
            (0..shape.iter().product()).map(|component| self.expressions.push(op(component), &[])).collect();
        let input = Some(Declared { input, member: None });
        let mut tensor = Tensor { input, is_variable: true, ..Tensor::new(shape, entries) };
        if is_function {
            tensor.facts.set(Fact::Opaque, Blame { place: name.place, what: String::new() });
        }
        Evaluated::Tensor(tensor)
    }

    /// The value of a field: each member of its element is the sum of its parts.
    pub(super) fn field(&mut self, input: usize, element: &Element, name: &Name) -> Evaluated<'a> {
        let role = self.inputs[input].role;
        let cell = self.choice.cell;
        let mut members = Vec::new();
        let mut first_part = 0;
        for (member, parts) in element.iter().enumerate() {
            let shape = vec![parts[0].axis_len(cell); parts[0].rank()];
            let mut entry = |entry| {
                let component = parts[0].component_of(cell, entry);
                let op = |(part, &element)| Op::Field { input, role, part, component, element };
                let ops = (first_part..).zip(parts).map(op);
                let terms: Vec<_> = ops.map(|op| self.expressions.push(op, &[])).collect();
                self.expressions.sum(terms)
            };
            let entries = (0..shape.iter().product()).map(&mut entry).collect();
            let member = (element.len() > 1).then_some(member);
            let mut tensor = Tensor {
                input: Some(Declared { input, member }),
                is_variable: role == Role::Coefficient,
                ..Tensor::new(shape, entries)
            };
            let fact = match parts.iter().all(|part| part.family.is_continuous()) {
                true => Fact::Continuous,
                false if parts[0].family.is_on_facets() => Fact::OnFacet,
                false => Fact::TwoValued,
            };
            tensor.facts.set(fact, Blame { place: name.place, what: String::new() });
            members.push(Evaluated::Tensor(tensor));
            first_part += parts.len();
        }
        if members.len() == 1 { members.remove(0) } else { Evaluated::Tuple(members, Some(input)) }
    }
}
