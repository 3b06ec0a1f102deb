//! Permissions and limits, as an ordinary user meets them.

use std::os::unix::fs::MetadataExt;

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
    let data = sample(2_000_000);
    let dir = Sandbox::with(&[("a", &data)]);
    let limited = |args| dir.shell_as_user(&format!(r#"{LIMIT} && exec "$HUFF" -T4 {args}"#)).ok();
    assert!(limited("-c a") == dir.run("-c a").ok());
    limited("--rm a");
    limited("-d a.huff");
    assert!(dir.read("a") == data);
}

/// A group that new files do not get, and that this user may give to a file.
fn other_group() -> Option<u32> {
    let own = rustix::process::getegid();
    let joined = rustix::process::getgroups().unwrap().into_iter().find(|&group| group != own);
    if rustix::process::geteuid().is_root() { Some(4321) } else { joined.map(|id| id.as_raw()) }
}

#[test]
fn a_mirrored_folder_keeps_its_group_and_obeys_the_umask() {
    let dir = Sandbox::with(&[("t/a", b"1")]);
    let group = other_group().unwrap_or(rustix::process::getegid().as_raw());
    dir.shell(&format!(r#"chgrp {group} t; chmod 1770 t; umask 022; "$HUFF" --output-dir o t/a"#))
        .ok();
    assert_eq!((dir.path("o/t").metadata().unwrap().gid(), dir.mode("o/t")), (group, 0o1750));
}

#[test]
fn a_group_that_cannot_be_kept_gives_nobody_more_access() {
    // Only root can give a file to a group that its owner is not in.
    if !rustix::process::geteuid().is_root() {
        return;
    }
    let (sources, dir) = (Sandbox::with(&[("t/a", b"1"), ("t/b", b"2")]), Sandbox::with(&[]));
    let setup = "chown -R 65534:4321 . && chmod 750 t && chmod 640 t/a && chmod 604 t/b";
    sources.shell(setup).ok();
    let script = format!(
        r#"umask 0; out=$PWD; cd '{}' && "$HUFF" -r --output-dir "$out" t"#,
        sources.path("").display()
    );
    dir.shell_as_user(&script).ok();
    assert_eq!(["t", "t/a.huff", "t/b.huff"].map(|name| dir.mode(name)), [0o700, 0o600, 0o600]);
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

    fn get(dir: &Sandbox, name: &str, kind: &str) -> Option<Vec<u8>> {
        let mut list = [0; 256];
        getxattr(dir.path(name), kind, &mut list).ok().map(|len| list[..len].to_vec())
    }

    fn access(dir: &Sandbox, name: &str) -> (u32, Option<Vec<u8>>) {
        (dir.mode(name), get(dir, name, ACCESS))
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

    #[test]
    fn an_output_inherits_no_list_that_its_source_lacks() {
        let dir = Sandbox::with(&[("t/a", b"1"), ("shared/b", b"2")]);
        dir.shell("chmod 750 t && chmod 640 t/a shared/b").ok();
        set(&dir, "shared", DEFAULT, &list(true));
        dir.shell(r#"umask 022; "$HUFF" shared/b && "$HUFF" --output-dir shared t/a"#).ok();
        assert_eq!(access(&dir, "shared/b.huff"), (0o640, None));
        assert_eq!(access(&dir, "shared/t"), (0o750, None));
        assert_eq!(access(&dir, "shared/t/a.huff"), (0o640, None));
        assert_eq!(get(&dir, "shared/t", DEFAULT), None);
    }

    #[test]
    fn a_mirrored_folder_keeps_both_of_its_lists() {
        let dir = Sandbox::with(&[("t/a", b"1")]);
        set(&dir, "t", ACCESS, &list(true));
        set(&dir, "t", DEFAULT, &list(true));
        dir.shell(r#"chmod u+x t && "$HUFF" --output-dir out t/a"#).ok();
        assert!(access(&dir, "t").1.is_some());
        assert_eq!(access(&dir, "out/t"), access(&dir, "t"));
        assert_eq!(get(&dir, "out/t", DEFAULT), Some(list(true)));
        assert_eq!(access(&dir, "out/t/a.huff"), access(&dir, "t/a"));
    }
}
