//! The suffixes of compressed files.

use std::path::{Path, PathBuf};

use huff_core::Format;

pub fn extension(format: Format) -> &'static str {
    match format {
        Format::Gzip => "gz",
        Format::Zlib => "zz",
        Format::Deflate => "deflate",
        _ => "huff",
    }
}

fn has_extension(path: &Path, expected: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(expected))
}

pub fn is_compressed_name(path: &Path, format: Format) -> bool {
    has_extension(path, extension(format))
}

pub fn compressed_name(path: &Path, format: Format) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{}", extension(format)));
    name.into()
}

/// It drops the suffix of `format`, or of one that is recognised by its first bytes.
pub fn decompressed_name(path: &Path, format: Format) -> Option<PathBuf> {
    if has_extension(path, "tgz") {
        return Some(path.with_extension("tar"));
    }
    let formats = [format, Format::Huff, Format::Gzip];
    let is_known = formats.into_iter().any(|format| is_compressed_name(path, format));
    Some(path.with_file_name(path.file_stem().filter(|_| is_known)?))
}
