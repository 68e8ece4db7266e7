//! Build and read glTF 2.0 and GLB files without computing an offset.
