//! Refuses an integral over `dS` whose value depends on which cell happens to be `'+'`.

use super::Bound;
use super::kernel::Binding;
use crate::{Error, Result};

impl Bound<'_> {
    pub(super) fn check_sides(&self) -> Result<()> {
        for kernel in self.kernels.iter().filter(|kernel| kernel.depends_on_sides) {
            let measure = match kernel.region.map(|region| self.bindings[region]) {
                Some((_, Binding::Facets(set))) if set.has_chosen_sides() => continue,
                Some((name, _)) => format!("dS({name})"),
                None => "dS".into(),
            };
            return Err(Error::invalid(format!(
                "the integral of `{}` over `{measure}` depends on which cell is '+', and nothing has chosen that; write \
                 it with `jump(a, n)` and `avg`, or bind a region from `facets.with_plus_side(&cells)`, \
                 `cells.boundary()` or, if either side will do, `facets.with_any_plus_side()`",
                self.name
            )));
        }
        Ok(())
    }
}
