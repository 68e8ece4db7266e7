//! The `sceneport` command line. What a command does is in the `sceneport` crate; this parses
//! arguments and prints results.

mod arguments;
mod commands;
mod console;
mod flags;
mod placing;
mod session;
mod values;

use std::panic;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::Parser;

use arguments::Arguments;
use session::Session;

/// The status of a process that Ctrl-C ended.
const INTERRUPTED: u8 = 130;
/// The status that Rust gives a panic.
const PANICKED: u8 = 101;
/// How long cancelled work may take to clean up after itself.
const GRACE: Duration = Duration::from_secs(1);

fn main() -> ExitCode {
    // A panic in the boolean kernel is caught, and reported with its region. Only one that gets
    // this far is a fault to show.
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| {
        *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) = info.to_string();
    }));
    panic::catch_unwind(run).unwrap_or_else(|_| {
        let message = LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
        eprintln!("error: a bug in sceneport: {}", console::printable(&message));
        ExitCode::from(PANICKED)
    })
}

fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let session = Session::new(&arguments.global);
    let (monitor, console) = (session.converter.monitor.clone(), session.console.clone());
    let stop = move || {
        monitor.cancel();
        std::thread::sleep(GRACE);
        console.clear();
        std::process::exit(INTERRUPTED.into());
    };
    // Without a handler, Ctrl-C still ends the process, and outputs are still whole or absent.
    let _ = ctrlc::set_handler(stop);

    let outcome = session
        .use_threads(arguments.global.jobs)
        .and_then(|()| commands::run(arguments.command, &session));
    session.console.clear();
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        _ if session.converter.monitor.is_cancelled() => ExitCode::from(INTERRUPTED),
        Ok(false) => ExitCode::FAILURE,
        Err(_) if session.console.is_output_closed() => ExitCode::SUCCESS,
        Err(error) => match error.downcast::<clap::Error>() {
            Ok(usage) => usage.exit(),
            Err(error) => {
                session.console.error(&error);
                ExitCode::FAILURE
            }
        },
    }
}
