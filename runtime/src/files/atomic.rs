//! Replaces files so that a reader, or a crash, finds either the old contents or the new.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Writes a file under a temporary name beside it, and renames it when it is whole.
///
/// After an error, such as a full disk, or a panic, the old file is untouched and the temporary one is gone. If the
/// process is killed, the next write of the same file takes over the temporary one.
pub fn write_atomically(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    let folder = path.parent().unwrap_or(path);
    let name = format!(".{}.poroform-tmp", path.file_name().unwrap_or_default().to_string_lossy());
    let write = || {
        // With random names each killed run would leave a file of its own. `File::create` follows the umask.
        let temporary = tempfile::Builder::new()
            .prefix(&name)
            .rand_bytes(0)
            .make_in(folder, |path| File::create(path))?;
        let mut file = BufWriter::with_capacity(1 << 16, temporary.as_file());
        contents(&mut file)?;
        file.into_inner()?;
        temporary.persist(path)?;
        Ok(())
    };
    write().map_err(|cause| Error::io("write", path, cause))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.csv");
        fs::write(&path, "old").unwrap();
        let failure = write_atomically(&path, |file| {
            file.write_all(b"new")?;
            Err(io::Error::other("the disk is full"))
        });
        assert!(failure.unwrap_err().to_string().contains("the disk is full"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_write_clears_up_after_a_killed_one_and_gives_ordinary_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.csv");
        fs::write(folder.path().join(".a.csv.poroform-tmp"), "half of a longer file").unwrap();
        write_atomically(&path, |file| file.write_all(b"new")).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);

        let [plain, atomic] = ["plain", "atomic"].map(|name| folder.path().join(name));
        fs::write(&plain, "").unwrap();
        write_atomically(&atomic, |_| Ok(())).unwrap();
        assert_eq!(fs::metadata(atomic).unwrap().permissions(), fs::metadata(plain).unwrap().permissions());
    }
}
