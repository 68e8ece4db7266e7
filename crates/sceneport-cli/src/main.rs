//! The `sceneport` program.

/// A large model is millions of small allocations, and this also takes its memory in large pages.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sceneport_cli::main(std::env::args_os().collect()).into()
}
