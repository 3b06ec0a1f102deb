//! Random access to a stream of frames.
