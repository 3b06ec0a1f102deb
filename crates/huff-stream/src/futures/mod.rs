//! Adapters for the I/O traits of `futures-io`, which work on any executor.

pub mod bufread;
pub mod write;

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_io::{AsyncBufRead, AsyncWrite};

use crate::generic::impls::io_face;
use crate::generic::reader::Source;
use crate::generic::writer::Sink;

io_face!(poll_close);
