//! The media types that a content coding does not suit.

use http::HeaderMap;
use http::header::CONTENT_TYPE;

use super::fields::name_of;

/// Whether the `Content-Type` names a compressed format, or gRPC, which has codings of its own.
pub(super) fn is_unsuited(headers: &HeaderMap) -> bool {
    let Some(value) = headers.get(CONTENT_TYPE) else { return false };
    let name = String::from_utf8_lossy(name_of(value.as_bytes())).to_ascii_lowercase();
    let Some((kind, subtype)) = name.split_once('/') else { return false };
    let subtype = subtype.strip_prefix("x-").unwrap_or(subtype);
    let (format, suffix) = subtype.rsplit_once('+').unwrap_or((subtype, ""));
    match (kind, suffix) {
        (_, "zip" | "gzip" | "zstd") => true,
        ("image" | "audio" | "video", "xml" | "json") => false,
        ("image" | "audio" | "video", _) => !is_raw_media(format),
        ("font", _) => matches!(format, "woff" | "woff2"),
        ("application", _) => format == "grpc" || is_compressed_document(format),
        _ => false,
    }
}

fn is_raw_media(format: &str) -> bool {
    let images = ["bmp", "ms-bmp", "icon", "vnd.microsoft.icon", "tiff", "fits"];
    let sounds = ["wav", "wave", "vnd.wave", "aiff", "l16", "l24"];
    images.contains(&format) || sounds.contains(&format) || format.starts_with("portable-")
}

fn is_compressed_document(format: &str) -> bool {
    let streams = ["gzip", "zstd", "xz", "bzip2", "lz4", "lzma", "zlib", "compress", "huff"];
    let archives = ["zip", "7z-compressed", "vnd.rar", "rar-compressed", "java-archive"];
    let others = ["pdf", "ogg", "font-woff", "vnd.android.package-archive"];
    let zipped_families = ["vnd.openxmlformats-officedocument.", "vnd.oasis.opendocument."];
    [&streams[..], &archives, &others].iter().any(|formats| formats.contains(&format))
        || zipped_families.iter().any(|family| format.starts_with(family))
}
