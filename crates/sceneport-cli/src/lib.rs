//! Convert, inspect, compare and render BRZ, Fragments, BRL-CAD and glTF files.
