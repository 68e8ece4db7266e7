//! Read, write, edit and validate Nextspace BRZ assembly archives.
