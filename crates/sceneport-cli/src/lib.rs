//! The `sceneport` command line. What a command does is in the `sceneport` crate; this parses
//! arguments and prints results.

mod arguments;
mod commands;
mod console;
mod flags;
mod placing;
mod session;
mod values;

use std::ffi::OsString;
use std::io::{self, Write};
use std::panic;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::Parser;

use arguments::Arguments;
use session::Session;

const SUCCEEDED: u8 = 0;
const FAILED: u8 = 1;
/// The status of a process that Ctrl-C ended.
const INTERRUPTED: u8 = 130;
/// The status that Rust gives a panic.
const PANICKED: u8 = 101;
/// How long cancelled work may take to clean up after itself.
const GRACE: Duration = Duration::from_secs(1);

/// Runs the command line, whose first argument is the program's name, and returns its exit status.
///
/// This is for a program that is the command, such as the script that the Python package installs.
/// Call it once: it takes over the process's signals and its panic hook, and may end the process.
pub fn main(arguments: Vec<OsString>) -> u8 {
    // A panic in the boolean kernel is caught, and reported with its region. Only one that gets
    // this far is a fault to show.
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| {
        *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) = info.to_string();
    }));
    let status = panic::catch_unwind(|| run(arguments)).unwrap_or_else(|_| {
        let message = LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
        eprintln!("error: a bug in sceneport: {}", console::printable(&message));
        PANICKED
    });
    // Only Rust's own `main` does this by itself.
    let _ = io::stdout().flush();
    status
}

fn run(arguments: Vec<OsString>) -> u8 {
    let arguments = Arguments::parse_from(arguments);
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
        Ok(true) => SUCCEEDED,
        _ if session.converter.monitor.is_cancelled() => INTERRUPTED,
        Ok(false) => FAILED,
        Err(_) if session.console.is_output_closed() => SUCCEEDED,
        Err(error) => match error.downcast::<clap::Error>() {
            Ok(usage) => usage.exit(),
            Err(error) => {
                session.console.error(&error);
                FAILED
            }
        },
    }
}
