//! Compresses and restores whole files.
