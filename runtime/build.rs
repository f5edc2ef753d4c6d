//! With the `petsc` feature, finds PETSc and MPI and compiles the C side of the binding.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "petsc")]
    petsc();
}

#[cfg(feature = "petsc")]
fn petsc() {
    const SHIM: &str = "src/parallel/binding/shim.c";
    println!("cargo::rerun-if-changed={SHIM}");
    let find = |names: &[&str], version: &str| {
        let found = names.iter().find_map(|name| {
            pkg_config::Config::new().atleast_version(version).cargo_metadata(false).probe(name).ok()
        });
        found.unwrap_or_else(|| {
            eprintln!(
                "pkg-config finds no {} of version {version} or later. On Debian, install libpetsc-real-dev and \
                 libopenmpi-dev; elsewhere, add $PETSC_DIR/$PETSC_ARCH/lib/pkgconfig to PKG_CONFIG_PATH.",
                names[0]
            );
            std::process::exit(1)
        })
    };
    let libraries = [find(&["PETSc", "petsc"], "3.18"), find(&["mpi-c", "ompi-c", "mpich"], "3")];
    cc::Build::new()
        .file(SHIM)
        .includes(libraries.iter().flat_map(|library| &library.include_paths))
        .compile("poroform_petsc");
    let folders: Vec<_> = libraries
        .iter()
        .flat_map(|library| &library.link_paths)
        .map(|path| path.display().to_string())
        .collect();
    println!("cargo::metadata=rpath={}", folders.join(":"));
    folders.iter().for_each(|folder| println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}"));
    // After the shim, so that the linker sees what it needs from them.
    for library in &libraries {
        library
            .link_paths
            .iter()
            .for_each(|path| println!("cargo::rustc-link-search=native={}", path.display()));
        library.libs.iter().for_each(|name| println!("cargo::rustc-link-lib={name}"));
    }
}
