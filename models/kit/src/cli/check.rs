//! `check`: what a case means, without solving it.

use poroform::Communicator;

use super::console::table;
use crate::case::Case;
use crate::error::Result;
use crate::input::Input;
use crate::model::Model;

/// Makes every check that a run makes before it solves, and describes the case.
pub fn describe<M: Model>(case: &Case) -> Result<String> {
    let input = Input::new(case, Communicator::ALONE)?;
    let model_sizes = M::check(&input)?;
    let setup = input.setup(M::IS_SECOND_ORDER)?;
    let mut sections =
        vec![("Sizes".to_owned(), [vec![setup.mesh_line, input.extent_line()], model_sizes].concat())];
    sections.extend(input.listing()?);
    sections.push((
        "Notices".into(),
        setup.notices.into_iter().map(|notice| ("notice".into(), notice)).collect(),
    ));
    let shown = sections.iter().filter(|(_, lines)| !lines.is_empty());
    let text: String = shown.map(|(title, lines)| format!("{title}\n{}\n\n", table(lines))).collect();
    Ok(text + "The case is valid.")
}
