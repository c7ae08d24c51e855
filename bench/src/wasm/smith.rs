//! Modules from wasm-smith, which generates valid ones with every feature but legacy exception handling.

use anyhow::Result;
use arbitrary::Unstructured;
use fastrand::Rng;
use wasm_smith::{Config, Module};

use super::agreement;
use crate::harness::Harness;
use crate::report::Report;

#[derive(clap::Args)]
pub struct Options {
    /// How many modules to try
    #[arg(long, default_value_t = 5_000)]
    count: usize,
}

/// In one module of five, some functions may be random bytes.
pub fn run(harness: &Harness, options: Options) -> Result<Report> {
    let mut rng = Rng::with_seed(harness.seed);
    agreement::compare(harness, options.count, "modules from wasm-smith", || {
        let damaged = rng.usize(..5) == 0;
        module(&mut rng, damaged)
    })
}

pub fn module(rng: &mut Rng, allow_invalid_funcs: bool) -> Vec<u8> {
    loop {
        let config = Config {
            allow_invalid_funcs,
            // These two proposals are later than 3.0.
            compact_imports_enabled: false,
            wide_arithmetic_enabled: false,
            generate_custom_sections: true,
            min_uleb_size: rng.u8(1..=5),
            min_types: rng.usize(..20),
            min_funcs: rng.usize(..10),
            min_memories: rng.u32(..2),
            max_memories: 3,
            min_tables: rng.u32(..2),
            max_tables: 3,
            max_instructions: 500,
            ..Config::default()
        };
        let entropy: Vec<u8> = (0..rng.usize(100..20_000)).map(|_| rng.u8(..)).collect();
        if let Ok(module) = Module::new(config, &mut Unstructured::new(&entropy)) {
            return module.to_bytes();
        }
    }
}
