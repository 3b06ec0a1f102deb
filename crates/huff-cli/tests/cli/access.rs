//! Permissions and limits, as an ordinary user meets them.

use crate::sandbox::{Sandbox, sample};

#[test]
fn a_file_that_a_pipe_replaces_keeps_its_mode() {
    let dir = Sandbox::with(&[("private", b"old"), ("shared", b"old")]);
    dir.shell("chmod 600 private && chmod 4775 shared").ok();
    dir.shell(r#"umask 022; echo | "$HUFF" -fo private && echo | "$HUFF" -fo shared"#).ok();
    assert_eq!((dir.mode("private"), dir.mode("shared")), (0o600, 0o775));
}

#[test]
fn it_works_under_a_folder_that_cannot_be_searched() {
    let dir = Sandbox::with(&[("closed/open/a", b"1"), ("closed/open/real", b"old")]);
    let script = r#"cd closed/open && ln -s real link && chmod 0 .. && ! test -e "$PWD/a" &&
        "$HUFF" -f a -o link && "$HUFF" --output-dir out a && "$HUFF" --rm a"#;
    let outcome = dir.shell_as_user(script);
    dir.shell("chmod 700 closed").ok();
    outcome.ok();
    for name in ["a.huff", "real", "out/a.huff"] {
        assert_eq!(dir.restored(format!("closed/open/{name}")), b"1");
    }
}

#[test]
fn rm_works_in_a_folder_that_cannot_be_read() {
    let dir = Sandbox::with(&[("box/f", b"1")]);
    let outcome = dir.shell_as_user(r#"chmod 333 box && ! test -r box && "$HUFF" --rm box/f"#);
    dir.shell("chmod 700 box").ok();
    outcome.ok();
    assert_eq!(dir.names(), ["box/f.huff"]);
}

#[test]
fn a_read_only_folder_is_named_with_a_way_round_it() {
    let dir = Sandbox::with(&[("a", b"1"), ("ro/existing", b"old")]);
    let direct = dir.shell_as_user(r#"chmod 555 ro && "$HUFF" -f a -o ro/existing"#);
    let linked = dir.shell_as_user(r#"ln -s ro/existing link && "$HUFF" -f a -o link"#);
    assert_eq!(dir.read("ro/existing"), b"old");
    dir.shell_as_user(r#""$HUFF" -c a > ro/existing; chmod 755 ro"#).ok();
    assert_eq!(dir.restored("ro/existing"), b"1");
    for outcome in [direct, linked] {
        assert!(outcome.messages().contains("use -c"));
        outcome.ends(1, "ro: Permission denied");
    }
}

#[test]
fn it_works_when_the_system_gives_it_no_thread() {
    // The flag is -u in bash and -p in dash.
    const LIMIT: &str = "{ ulimit -u 1 || ulimit -p 1; } 2>/dev/null";
    let plain = sample(2_000_000);
    let dir = Sandbox::with(&[("a", &plain)]);
    let limited = |args| dir.shell_as_user(&format!(r#"{LIMIT} && exec "$HUFF" -T4 {args}"#)).ok();
    assert!(limited("-c a") == dir.run("-c a").ok());
    limited("--rm a");
    limited("-d a.huff");
    assert!(dir.read("a") == plain);
}

/// Access control lists, in the form of Linux's extended attributes.
#[cfg(target_os = "linux")]
mod lists {
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    use super::Sandbox;

    const ACCESS: &str = "system.posix_acl_access";
    const DEFAULT: &str = "system.posix_acl_default";

    /// `u::rw,g::-,o::-`, and if it is `shared`, `u:ME:rw,m::rw`.
    fn list(shared: bool) -> Vec<u8> {
        let me = rustix::process::geteuid().as_raw();
        let entries = [(1_u16, 6_u16, !0), (2, 6, me), (4, 0, !0), (0x10, 6, !0), (0x20, 0, !0)];
        let entries = entries.into_iter().filter(|(tag, ..)| shared || !matches!(tag, 2 | 0x10));
        let bytes = entries.flat_map(|(tag, rights, id)| {
            [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
        });
        2_u32.to_le_bytes().into_iter().chain(bytes).collect()
    }

    fn set(dir: &Sandbox, name: &str, kind: &str, list: &[u8]) {
        setxattr(dir.path(name), kind, list, XattrFlags::empty())
            .expect("the temporary folder's file system must have access control lists");
    }

    fn access(dir: &Sandbox, name: &str) -> (u32, Option<Vec<u8>>) {
        let mut list = [0; 256];
        let len = getxattr(dir.path(name), ACCESS, &mut list).ok();
        (dir.mode(name), len.map(|len| list[..len].to_vec()))
    }

    #[test]
    fn output_from_a_pipe_gets_what_a_redirection_gets() {
        for (shared, mode) in [(false, 0o600), (true, 0o660)] {
            let dir = Sandbox::with(&[("d/old", b""), ("d/old.huff", b"")]);
            dir.shell("chmod 640 d/*").ok();
            set(&dir, "d", DEFAULT, &list(shared));
            dir.shell(
                r#"umask 022; for f in d/new d/old; do echo >$f; echo | "$HUFF" -fo $f.huff; done"#,
            )
            .ok();
            assert_eq!(dir.mode("d/new.huff"), mode);
            assert_eq!(access(&dir, "d/new.huff"), access(&dir, "d/new"));
            assert_eq!(access(&dir, "d/old.huff"), access(&dir, "d/old"));
        }
    }

    #[test]
    fn a_mask_never_becomes_the_rights_of_the_group() {
        let dir = Sandbox::with(&[("a", b"1"), ("replaced", b"old")]);
        set(&dir, "a", ACCESS, &list(true));
        set(&dir, "replaced", ACCESS, &list(true));
        dir.shell(r#""$HUFF" a && echo | "$HUFF" -fo replaced"#).ok();
        for name in ["a.huff", "replaced"] {
            assert_eq!(access(&dir, name), (0o660, Some(list(true))));
        }
    }
}
