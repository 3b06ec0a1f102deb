//! Both directions on one socket.

mod inbox;
mod lingering;
mod stream;

pub use lingering::LingeringStream;
pub use stream::HuffStream;
