//! Turn BRL-CAD solids and boolean trees into closed triangle meshes.
