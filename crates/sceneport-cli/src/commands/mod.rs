//! One module for each command.

pub(crate) mod brlcad;
mod convert;
mod diff;
mod info;
mod props;
mod render;
pub(crate) mod revise;
mod run;
pub(crate) mod schedule;
mod tree;
mod validate;

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;

use crate::arguments::{Arguments, Command};
use crate::session::Session;

/// Runs a command. False means that it has shown a failure or a difference.
pub(crate) fn run(command: Command, session: &Session) -> Result<bool> {
    match command {
        Command::Convert(arguments) => convert::run(arguments, session),
        Command::Merge(arguments) => convert::merge(arguments, session),
        Command::Extract(arguments) => revise::extract(arguments, session),
        Command::Set(arguments) => revise::set(arguments, session),
        Command::Schedule(arguments) => schedule::run(arguments, session).map(|()| true),
        Command::Info(arguments) => info::run(arguments, session).map(|()| true),
        Command::Tree(arguments) => tree::run(arguments, session).map(|()| true),
        Command::Props(arguments) => props::run(arguments, session).map(|()| true),
        Command::Validate(arguments) => validate::run(&arguments, session),
        Command::Diff(arguments) => diff::run(arguments, session),
        Command::Render(arguments) => render::run(arguments, session).map(|()| true),
        Command::Brlcad(action) => brlcad::run(action, session).map(|()| true),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "sceneport", &mut script);
            print(session, |out| out.write_all(&script)).map(|()| true)
        }
    }
}

/// Prints a result. A reader that stops reading is no failure, and does not change the exit status.
fn print(
    session: &Session,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<()> {
    let mut out = session.console.output();
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if !session.console.is_output_closed() => {
            anyhow::bail!("cannot write the result: {error}")
        }
        _ => Ok(()),
    }
}
