//! The scalar tier has no kernels for columns, so it leaves every record to the portable loops.

use crate::arch::columns::Columns;

pub(super) const COLUMNS: Columns =
    Columns { extract: |_, _, _| 0, weave: |_, _, _, _| 0, accumulate: |_, _, _| 0 };
