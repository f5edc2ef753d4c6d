//! The keywords that change an array within a box or a region: EQUALS, COPY, OPERATE, MULTIREG and the like.

use super::contents::Deck;
use super::functions::{self, Function};
use super::keywords::{Operation, Role, Scope, Section, role};
use super::record::Record;
use super::scanner::Scanner;
use super::window::Window;
use crate::Result;

/// Where the items of a record are.
struct Layout {
    target: usize,
    /// The array that the new values come from, which for most operations is the target.
    source: usize,
    /// The number, or the name of the function.
    argument: usize,
    /// The first limit of the box, or the number of the region.
    cells: usize,
    count: usize,
}

impl Layout {
    fn of(operation: Operation, scope: Scope) -> Self {
        let count = if scope == Scope::Box { 8 } else { 4 };
        match (operation, scope) {
            (Operation::Operate, Scope::Box) => {
                Self { target: 0, cells: 1, argument: 7, source: 8, count: 11 }
            }
            (Operation::Operate, Scope::Region) => {
                Self { target: 0, cells: 1, argument: 2, source: 3, count: 7 }
            }
            (Operation::Copy, _) => Self { source: 0, target: 1, argument: 1, cells: 2, count },
            _ => Self { target: 0, source: 0, argument: 1, cells: 2, count },
        }
    }
}

/// One record of an operation.
struct Edit<'a> {
    record: Record<'a>,
    operation: Operation,
    scope: Scope,
    layout: &'a Layout,
    /// The box of the edit. An operation on a region has none, and takes no notice of the deck's.
    window: Window,
}

/// Reads the records of a keyword, and applies each.
pub(super) fn read(
    deck: &mut Deck,
    scanner: &mut Scanner,
    keyword: &str,
    operation: Operation,
    scope: Scope,
) -> Result<()> {
    let layout = &Layout::of(operation, scope);
    let mut window = deck.window(scanner, keyword)?;
    while let Some(record) = scanner.next_record(keyword)? {
        if record.len() > layout.count {
            let count = layout.count;
            return Err(record.error(format!(
                "a record of {keyword} has more than {count} items; is a `/` missing, or a decimal point?"
            )));
        }
        if scope == Scope::Box {
            window = next_window(deck, window, &record, layout.cells)?;
        }
        Edit { record, operation, scope, layout, window }.apply(deck, scanner)?;
    }
    Ok(())
}

/// A record that gives no box takes that of the record before it.
fn next_window(deck: &mut Deck, before: Window, record: &Record, first: usize) -> Result<Window> {
    let window = before.next(record, first)?;
    if before.changed_by(record, first).is_ok_and(|as_before| as_before != window) {
        deck.notices.push(format!(
            "the box at {} gives only some limits; as in OPM Flow the others are the grid's, and not those of the \
             box before it",
            record.place
        ));
    }
    Ok(window)
}

impl Edit<'_> {
    fn apply(&self, deck: &mut Deck, scanner: &Scanner) -> Result<()> {
        let target = self.name_at(self.layout.target)?;
        let source = self.name_at(self.layout.source)?;
        let is_in_grid = deck.section == Section::Grid;
        match role(&target) {
            // Later sections have many arrays that only a flow simulator needs.
            Role::Other if !is_in_grid && !deck.arrays.contains_key(&target) => return Ok(()),
            Role::Multiplier | Role::Derived => {
                deck.pass_over(&target, self.record.place.clone());
                if !has_values(deck, &source) && self.operation != Operation::Equals {
                    return Ok(());
                }
            }
            _ => {}
        }
        let function = self.function(role(&target))?;
        let cells = self.cells(deck)?;
        let sources: Vec<_> = if has_values(deck, &source) || self.operation == Operation::Equals {
            let values = deck.array(scanner, &source, self.window)?;
            cells.iter().map(|&cell| values[cell]).collect()
        } else if is_in_grid && role(&target) != Role::Other {
            return Err(self.record.error(format!("{source:.40} is used here, but has no values yet")));
        } else {
            // The source is one of the arrays that are not read, so the target's values are no longer known.
            deck.pass_over(&target, self.record.place.clone());
            if !deck.arrays.contains_key(&target) {
                return Ok(());
            }
            vec![f64::NAN; cells.len()]
        };
        let is_whole = role(&target).is_whole();
        let values = deck.array(scanner, &target, self.window)?;
        for (cell, source) in cells.into_iter().zip(sources) {
            let new = function(values[cell], source);
            values[cell] = if is_whole { new.trunc() } else { new };
        }
        Ok(())
    }

    fn name_at(&self, index: usize) -> Result<String> {
        Ok(self.record.text(index, "an array")?.to_uppercase())
    }

    fn function(&self, target: Role) -> Result<Function> {
        let change: fn(f64, f64) -> f64 = match self.operation {
            Operation::Operate => return functions::read(&self.record, self.layout.argument),
            Operation::Copy => return Ok(Box::new(|_, source| source)),
            Operation::Equals => |_, given| given,
            Operation::Add => |old, given| old + given,
            Operation::Multiply => |old, given| old * given,
            Operation::AtLeast => |old, given| old.clamp(given, f64::INFINITY),
            Operation::AtMost => |old, given| old.clamp(f64::NEG_INFINITY, given),
        };
        let given = self.record.number(self.layout.argument)?;
        let given = if target.is_whole() { given.trunc() } else { given };
        Ok(Box::new(move |old, _| change(old, given)))
    }

    fn cells(&self, deck: &Deck) -> Result<Vec<usize>> {
        if self.scope == Scope::Box {
            return Ok(self.window.cells().collect());
        }
        let number = f64::from(self.record.whole(self.layout.cells)?);
        let name = self.regions(deck)?;
        let all = Window::whole(self.window.grid).cells();
        match deck.arrays.get(&name) {
            Some(regions) => Ok(all.filter(|&cell| regions[cell] == number).collect()),
            None if role(&name) == Role::Region && !["FLUXNUM", "OPERNUM"].contains(&name.as_str()) => {
                Ok(all.filter(|_| number == Role::Region.default_value()).collect())
            }
            None => Err(self.record.error(format!(
                "the regions are those of {name:.40}, which has no values yet; give it first, or name other \
                 regions in item {}",
                self.layout.count
            ))),
        }
    }

    /// The array of regions, which the last item names: in full for OPERATER, and else by a letter.
    fn regions(&self, deck: &Deck) -> Result<String> {
        let given = self.record.get(self.layout.count - 1).map(str::to_uppercase);
        if self.operation == Operation::Operate {
            return Ok(given.unwrap_or("OPERNUM".into()));
        }
        let name = match given.as_deref() {
            None => deck.default_regions,
            Some("M" | "MULTNUM") => "MULTNUM",
            Some("F" | "FLUXNUM") => "FLUXNUM",
            Some("O" | "OPERNUM") => "OPERNUM",
            Some(other) => {
                return Err(self.record.error(format!("the regions `{other:.40}` are not M, F or O")));
            }
        };
        Ok(name.into())
    }
}

fn has_values(deck: &Deck, name: &str) -> bool {
    deck.arrays.contains_key(name) || !role(name).default_value().is_nan()
}
