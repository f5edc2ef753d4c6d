//! Tells programs where to find a PETSc that is not in the system's folders. Any user's crate can do the same.

fn main() {
    println!("cargo::rerun-if-env-changed=DEP_POROFORM_PETSC_RPATH");
    let folders = std::env::var("DEP_POROFORM_PETSC_RPATH").unwrap_or_default();
    for folder in folders.split(':').filter(|folder| !folder.is_empty()) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
