//! Holds `huff.h` to the source: each function, struct and constant is written again in C from its
//! Rust text, and the header must have just those.

use std::collections::BTreeSet;

const HEADER: &str = include_str!("../include/huff.h");

fn source() -> String {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let others = paths.filter(|path| !path.ends_with("header_tests.rs"));
    others.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// The header without its comments and its lines for the preprocessor.
fn declarations() -> String {
    let code: String = HEADER.split("/*").map(|part| part.rsplit("*/").next().unwrap()).collect();
    code.lines().filter(|line| !line.starts_with('#') && !line.starts_with("extern")).collect()
}

/// Each piece of `text` that lies between `start` and the next `end`.
fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).map(move |rest| rest.split_once(end).unwrap().0)
}

fn c_type(rust: &str) -> String {
    let inside = |start| rust.strip_prefix(start)?.strip_suffix('>');
    if let Some(pointer) = inside("Option<") {
        return c_type(pointer);
    }
    let mutable = rust.strip_prefix("*mut ").or(rust.strip_prefix("&mut "));
    if let Some(target) = mutable.or(inside("Box<")).or(inside("Slot<")) {
        return c_type(target) + "*";
    }
    if let Some(target) = rust.strip_prefix("*const ").or(rust.strip_prefix('&')) {
        return format!("const {}*", c_type(target));
    }
    match rust {
        "" => "void".into(),
        "usize" => "size_t".into(),
        "u32" | "u64" => format!("uint{}_t", &rust[1..]),
        "c_void" | "c_char" | "c_int" => rust[2..].into(),
        _ => rust.chars().fold("huff".into(), |name, letter| {
            let gap = if letter.is_uppercase() { "_" } else { "" };
            format!("{name}{gap}{}", letter.to_lowercase())
        }),
    }
}

/// `a: u32, b: usize` gives `uint32_t a` and `size_t b`.
fn c_variables(list: &str) -> Vec<String> {
    let variables = list.split(',').filter_map(|variable| variable.split_once(':'));
    variables.map(|(name, rust)| format!("{} {name}", c_type(rust.trim()))).collect()
}

#[test]
fn the_header_declares_just_the_functions_of_the_source() {
    let source = source();
    let defined = between(&source, "extern \"C\" fn ", "{").map(|signature| {
        let (name, rest) = signature.split_once('(').unwrap();
        let (parameters, result) = rest.split_once(')').unwrap();
        let parameters = Some(c_variables(parameters).join(",")).filter(|list| !list.is_empty());
        let result = c_type(result.trim().trim_start_matches("-> "));
        squeezed(&format!("{result} {name}({})", parameters.as_deref().unwrap_or("void")))
    });
    let declarations = declarations();
    let declared = declarations.split(';').filter(|it| it.contains('(') && !it.contains("typedef"));
    assert_eq!(BTreeSet::from_iter(declared.map(squeezed)), BTreeSet::from_iter(defined));
}

#[test]
fn the_header_has_just_the_constants_of_the_source() {
    let (source, declarations) = (source(), declarations());
    let defined = source.lines().filter_map(|line| {
        let constant = line.trim_start_matches("pub ").strip_prefix("const ")?;
        let (name, value) = constant.strip_suffix(';')?.split_once(": c_int = ")?;
        Some(format!("HUFF_{name}={value}"))
    });
    let declared = between(&declarations, "enum {", "}").flat_map(|list| list.split(','));
    assert_eq!(BTreeSet::from_iter(declared.map(squeezed)), BTreeSet::from_iter(defined));
    assert!(HEADER.contains(&format!("#define HUFF_VERSION \"{}\"", env!("CARGO_PKG_VERSION"))));
}

#[test]
fn the_header_has_the_structs_and_the_callback_of_the_source() {
    let (source, declarations) = (source(), squeezed(&declarations()));
    let structs: Vec<_> = between(&source, "#[repr(C)]", "}").collect();
    assert_eq!(structs.len(), declarations.matches(";}huff_").count());
    for definition in structs {
        let (name, fields) = definition.split_once('{').unwrap();
        let name = c_type(name.split_whitespace().last().unwrap());
        let expected = format!("struct {name} {{ {}; }} {name};", c_variables(fields).join(";"));
        assert!(declarations.contains(&squeezed(&expected)), "{expected}");
    }
    let callback = between(&source, "extern \"C\" fn(", ") -> c_int;");
    let parameters = c_variables(callback.last().unwrap()).join(",");
    assert!(declarations.contains(&squeezed(&format!("int (*huff_read_fn)({parameters});"))));
}
