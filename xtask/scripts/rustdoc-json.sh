#!/bin/sh
# rustdoc as cargo-semver-checks runs it. Setting the variable for all of cargo would rerun build
# scripts, and so rebuild most dependencies.
RUSTC_BOOTSTRAP=1 exec rustdoc "$@" -Z unstable-options --output-format json \
  --document-private-items --document-hidden-items --cap-lints allow
