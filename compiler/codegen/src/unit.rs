//! A whole program as Cranelift functions, and their compilation into one object.

use std::fmt::Write;
use std::sync::Mutex;
use std::thread;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CompiledCode, Context};
use cranelift_module::{FuncId, Module, ModuleReloc};
use lfml_lower::ir::{Claim, Program};

use crate::analysis::{Collecting, Flow};
use crate::data::{self, Globals, StackMaps, Statics};
use crate::emitter::Definition;
use crate::layout::Layouts;
use crate::library::Library;
use crate::symbols::Symbols;
use crate::translate::{self, Facts};
use crate::unwind::Frames;
use crate::{Error, Options, boundary};

/// Of every function. The collector needs code addresses to be even.
const ALIGNMENT: u64 = 16;

/// A thread pays for itself after about so many instructions of Cranelift's IR.
const INSTRUCTIONS_PER_THREAD: usize = 1000;

pub struct Unit {
    symbols: Symbols,
    definitions: Vec<Definition>,
    globals: Globals,
    start: FuncId,
    claim: Option<Claim>,
}

struct Compiled {
    code: CompiledCode,
    relocations: Vec<ModuleReloc>,
}

impl Unit {
    /// Without a library, the unit defines `main`.
    pub fn new(program: &Program, library: Option<&Library>, options: Options) -> Result<Unit, Error> {
        let mut symbols = Symbols::new(options.target.isa(options.optimise)?)?;
        let mut definitions = Vec::new();
        let mut exports = Vec::new();
        if let Some(library) = library {
            library.check_names()?;
            for export in &library.exports {
                let id = symbols.declare_export(&library.symbol(export), &boundary::export_signature(export))?;
                exports.push((id, export, export.function(program)?));
            }
        } else {
            let id = symbols.declare_export("main", &boundary::main_signature())?;
            definitions.push(boundary::main(&mut symbols, program, id));
        }
        symbols.declare_program(program);

        let layouts = Layouts::new(program);
        let flows: Vec<Flow> = program.functions.values().map(Flow::new).collect();
        let facts = Facts {
            program,
            collecting: Collecting::new(program, &layouts, &flows),
            statics: Statics::define(&mut symbols, program, &layouts)?,
            globals: Globals::new(program),
            layouts,
            checks_stack: library.is_some(),
        };
        for (function, flow) in program.functions.keys().zip(&flows) {
            definitions.push(translate::function(&mut symbols, &facts, function, flow));
        }

        for (id, export, function) in exports {
            let entry = boundary::entry(&mut symbols, program, function);
            definitions.extend([boundary::export(&mut symbols, id, export, entry.id), entry]);
        }
        let entry = boundary::entry(&mut symbols, program, program.start);
        let start = entry.id;
        definitions.push(entry);
        for (stub, id) in symbols.stubs.clone() {
            definitions.push(boundary::stub(&mut symbols, stub, id));
        }
        Ok(Unit { symbols, definitions, globals: facts.globals, start, claim: program.claim.clone() })
    }

    pub fn clif(&self) -> String {
        let mut text = String::new();
        for Definition { id, function } in &self.definitions {
            _ = writeln!(text, "; {}\n{}", self.symbols.name_of(*id), function.display());
        }
        text
    }

    pub fn assembly(mut self) -> Result<String, Error> {
        let mut text = String::new();
        for (id, compiled) in self.compile(true)? {
            _ = writeln!(text, "{}:\n{}", self.symbols.name_of(id), compiled.code.vcode.unwrap_or_default());
        }
        Ok(text)
    }

    pub fn object(mut self) -> Result<Vec<u8>, Error> {
        let (mut maps, mut frames) = (StackMaps::default(), Frames::new(self.symbols.module.isa()));
        for (id, Compiled { code, relocations }) in self.compile(false)? {
            let alignment = ALIGNMENT.max(code.buffer.alignment.into());
            let module = &mut self.symbols.module;
            module.define_function_bytes(id, alignment, code.code_buffer(), &relocations).map_err(Error::backend)?;
            maps.add(id, &code);
            frames.add(module.isa(), id, &code)?;
        }
        data::define_state(&mut self.symbols, self.start, &self.globals, maps, self.claim.as_ref())?;
        let mut product = self.symbols.module.finish();
        frames.write(&mut product)?;
        product.emit().map_err(Error::backend)
    }

    /// Compiles in parallel, the largest functions first. The results are in order, so the output is reproducible.
    fn compile(&mut self, wants_text: bool) -> Result<Vec<(FuncId, Compiled)>, Error> {
        let size = |definition: &Definition| definition.function.dfg.num_insts();
        let useful = self.definitions.iter().map(size).sum::<usize>() / INSTRUCTIONS_PER_THREAD;
        let threads = thread::available_parallelism().map_or(1, usize::from).min(useful);
        self.definitions.sort_by_key(size);
        let queue = Mutex::new(std::mem::take(&mut self.definitions));

        let isa = self.symbols.module.isa();
        let work = || {
            let mut context = Context::new();
            let next = || queue.lock().ok()?.pop();
            let compile = |definition: Definition| (definition.id, compile(&mut context, isa, definition, wants_text));
            std::iter::from_fn(next).map(compile).collect::<Vec<_>>()
        };
        let mut results = thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            let mut results = work();
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_by_key(|(id, _)| *id);
        let explain = |id, cause| Error::Backend(format!("in `{}`: {cause}", self.symbols.name_of(id)));
        results.into_iter().map(|(id, result)| Ok((id, result.map_err(|cause| explain(id, cause))?))).collect()
    }
}

fn compile(
    context: &mut Context,
    isa: &dyn TargetIsa,
    Definition { id, function }: Definition,
    wants_text: bool,
) -> Result<Compiled, String> {
    context.clear();
    context.func = function;
    context.set_disasm(wants_text);
    context.compile(isa, &mut ControlPlane::default()).map_err(|error| format!("{:?}", error.inner))?;
    let code = context.take_compiled_code().expect("the function has just been compiled");
    let relocations = code.buffer.relocs().iter().map(|it| ModuleReloc::from_mach_reloc(it, &context.func, id));
    Ok(Compiled { relocations: relocations.collect(), code })
}
