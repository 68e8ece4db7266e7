//! Detect, read, write and convert BRZ, Fragments, BRL-CAD and glTF models.
