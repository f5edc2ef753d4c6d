//! Reads a mesh from a file of any format that has a reader.

use std::{fs, path::Path};

use super::format::Format;
use super::{exodus, gmsh, vtk};
use crate::mesh::MixedMesh;
use crate::reservoir::deck;
use crate::{Error, Mesh, MeshBuilder, Result};

impl Mesh {
    /// Reads a mesh, as [`MeshBuilder::read`] describes, and builds it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        MeshBuilder::read(path)?.build()
    }
}

impl MeshBuilder {
    /// Reads a Gmsh mesh (format 2.2 or 4.1), a VTU file, an Exodus file, or an Eclipse deck or
    /// GRDECL file. The format is told from the content, and from the extension only if that fails.
    ///
    /// - The cells are the elements of the highest dimension, in the file's order. Prisms, pyramids and mixed
    ///   kinds are cut into simplices; [`Mesh::source_cell`] leads back to the file.
    /// - The vertices are the corners of the cells, in the file's order. Other nodes are dropped, so
    ///   elements of higher order become straight-sided.
    /// - Gmsh's physical groups, VTU's integer arrays, and Exodus's blocks and sets become groups of cells, or of
    ///   facets if they are of one dimension less. Others, and empty ones, are left out.
    /// - Cell data becomes [`Mesh::cell_arrays`]. Gmsh's views are passed over, and its `$Periodic` gives
    ///   [`Mesh::periodicities`].
    /// - A 1D mesh must lie along x and a 2D mesh in a plane z = const. The constants are set to zero. VTU and
    ///   Exodus may use any axis or coordinate plane.
    /// - A deck gives conforming hexahedra in metres, with z as minus the depth, and its arrays in SI.
    ///
    /// Show [`Mesh::notices`] to the user: they tell what was simplified or left out. The repository's
    /// `docs/meshes.md` has the details and the limits of each format.
    ///
    /// # Errors
    /// If the file is unreadable, malformed or of another format, or has more than 200,000,000 nodes (`MAX_NODES`)
    /// or elements (`MAX_CELLS`). Messages name the file and the place in it, also those of [`Self::build`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = fs::read(path).map_err(|cause| Error::io("read the mesh", path, cause))?;
        let file = path.display().to_string();
        let in_file = |message: String| Error::invalid(format!("{file}: {message}"));
        let finish = |mesh: std::result::Result<MixedMesh, String>| {
            let mut builder = mesh.map_err(in_file)?.into_builder()?;
            builder.doubtful_file = Some(file.clone());
            Ok(builder)
        };
        let mut builder = match Format::of(&bytes, path).map_err(in_file)? {
            Format::Gmsh => gmsh::read(&bytes, &file)?,
            Format::Vtu => finish(vtk::read(&bytes, &file))?,
            Format::Exodus => finish(exodus::read(&bytes, &file))?,
            Format::Eclipse => deck::read(&bytes, path)?,
        };
        builder.notices.iter_mut().for_each(|notice| *notice = format!("{file}: {notice}"));
        Ok(builder)
    }
}
