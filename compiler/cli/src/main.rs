//! The `lfml` command: it reads files, drives the compiler's stages, and shows what they report.

mod claim;
mod commands;
mod console;
mod core_file;
mod input;
mod output;
mod pipeline;
mod render;
mod specification;

use std::process::ExitCode;
use std::{panic, thread};

use clap::Parser;
use lfml_runtime::allocator::Watched;
use mimalloc::MiMalloc;

use commands::Command;
use console::{Console, ConsoleOptions};

#[global_allocator]
static ALLOCATOR: Watched<MiMalloc> = Watched { inner: MiMalloc, on_refusal: lfml_system::refused_allocation };

/// Deep programs make deep trees, and dropping one recurses. Only the pages in use take memory.
const STACK_SIZES: [usize; 5] = [4 << 30, 1 << 30, 256 << 20, 64 << 20, 8 << 20];

/// The exit status after a bug in lfml, as for any Rust program that panics.
const CRASHED: u8 = 101;

const EXAMPLES: &str = "\
Examples:
  lfml new hello                            start a project with a working certified checker
  lfml check hello/main.lfml                check it, proofs included
  lfml run hello/main.lfml -- input.txt     compile it and run it
  lfml build hello/main.lfml -o checker     write a native executable

Exit status: 0 on success, 1 when a program is rejected, 2 for a wrong call or an unreadable file.";

/// A compiler for LF/ML: state a logic in LF, write its checker in ML, and get a proved, native executable.
#[derive(Parser)]
#[command(name = "lfml", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: ConsoleOptions,
}

fn main() -> ExitCode {
    lfml_system::survive_file_size_limit();
    treat_refused_stack_as_out_of_memory();
    let arguments = Arguments::parse();
    let work = || arguments.command.execute(&Console::new(arguments.console)).err().map_or(0, |exit| exit.0);
    let status = thread::scope(|scope| {
        let start = |&size| thread::Builder::new().name("lfml".into()).stack_size(size).spawn_scoped(scope, work).ok();
        // Under a limit on address space, most of it is left for the heap.
        let largest = lfml_system::address_space().map_or(u64::MAX, |limit| (limit / 4).max(8 << 20));
        STACK_SIZES
            .iter()
            .filter(|size| **size as u64 <= largest)
            .find_map(start)
            .map_or_else(|| Ok(work()), |worker| worker.join())
    });
    lfml_system::heed_signals();
    ExitCode::from(status.unwrap_or_else(|_| {
        Console::new(arguments.console).fail("this is a bug in lfml; please report it with the input that caused it");
        CRASHED
    }))
}

/// The `stacker` crate panics when it cannot map another segment of stack.
fn treat_refused_stack_as_out_of_memory() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|place| place.file().contains("/stacker-")) {
            lfml_system::out_of_memory();
        }
        report(panic);
    }));
}
