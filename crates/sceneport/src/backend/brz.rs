//! Nextspace BRZ.
