//! The folders that `--output-dir` fills.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::platform;
use crate::report::{Escaped, Report};

/// Returns the path under `root` that mirrors `beside`, and creates the folders that lead to it.
///
/// As in tar, the path loses its root and all up to its last `..`, so it cannot lead outside.
pub fn mirror(root: &Path, beside: &Path, sync: bool, report: &Report) -> Result<PathBuf> {
    let named = |path: &&Path| matches!(path.components().next_back(), Some(Component::Normal(_)));
    let originals: Vec<_> = beside.ancestors().take_while(named).collect();
    let failed = |path: &Path| format!("cannot create the folder {}", Escaped(path));
    let missing: Vec<_> =
        root.ancestors().take_while(|path| named(path) && !path.exists()).collect();
    fs::create_dir_all(root).with_context(|| failed(root))?;
    missing.into_iter().filter(|_| sync).for_each(sync_name);

    let mut path = root.to_owned();
    for original in originals.into_iter().rev() {
        path.extend(original.file_name());
        if original == beside {
            break;
        }
        match platform::create_folder_like(&path, original) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                let is_folder =
                    fs::symlink_metadata(&path).with_context(|| failed(&path))?.is_dir();
                ensure!(is_folder, "{} is in the way: it is a link or a file", Escaped(&path));
            }
            result => {
                if let Some(error) = result.with_context(|| failed(&path))? {
                    let name = Escaped(&path);
                    report.warning(format_args!("cannot set the mode of {name}: {error}"));
                }
                sync.then(|| sync_name(&path));
            }
        }
    }
    Ok(path)
}

/// Not every folder can be synced. A failing disk shows when the output under it is synced.
fn sync_name(folder: &Path) {
    let _ = File::open(folder.join("..")).and_then(|parent| parent.sync_all());
}
