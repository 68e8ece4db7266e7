//! The `sceneport` program.

fn main() -> std::process::ExitCode {
    sceneport_cli::main(std::env::args_os().collect()).into()
}
