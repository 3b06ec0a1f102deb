//! Live logs: `--append` and `--follow`.

mod append;
mod follow;

pub use append::{Appending, append};
pub use follow::follow;
