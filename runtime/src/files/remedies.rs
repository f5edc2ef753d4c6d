//! How to convert a file that cannot be read, as error messages tell it.

pub(crate) const BY_MESHIO: &str =
    "convert it with `meshio convert FILE mesh.vtu` (`pip install meshio h5py`)";

pub(crate) const BY_GMSH: &str = "convert it with `gmsh FILE -save -o mesh.msh`";

pub(crate) const MESH_IT: &str = "mesh its volume in Gmsh, and give the .msh file";

/// VTK's own filters cut each polyhedron by itself, which leaves cracks between them.
pub(crate) const BY_SCRIPT: &str =
    "cut the cells into simplices with the script in Poroform's docs/meshes.md";

pub(crate) const BY_XTGEO: &str = "give the deck with its grid as text; xtgeo writes that with \
     `xtgeo.grid_from_file(\"FILE\").to_file(\"grid.grdecl\", fformat=\"grdecl\")`";

pub(crate) const BY_PYVISTA: &str = "convert it with \
     `pyvista.read(\"FILE\").cast_to_unstructured_grid().save(\"mesh.vtu\")` (`pip install pyvista`)";
