//! The frame layer cut into jobs, so that threads can code blocks side by side.
