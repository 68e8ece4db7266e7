//! Boolean trees: compiled into a graph in which equal subtrees are one node, then evaluated.

mod booleans;
mod compile;
mod copies;
mod cuts;
mod edits;
mod evaluate;
mod graph;
pub(crate) mod kernel;
mod library;
mod output;
mod part;
mod placement;
mod separation;
mod site;
mod solid;
mod survey;

pub(crate) use compile::Compiler;
pub(crate) use evaluate::{Evaluator, Outcome};
pub(crate) use graph::NodeId;
pub(crate) use placement::{affine, scale};
