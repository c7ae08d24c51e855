//! The object's symbols: their names, and the signatures of those that are functions.

use cranelift_codegen::ir::{AbiParam, Signature, types::I64};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_entity::PrimaryMap;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use lfml_lower::ir::{FunctionId, Program};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::runtime::{Access, Routine};

/// The runtime's symbols start so, and no other may.
pub const RUNTIME_PREFIX: &str = "lfml_";

/// A linker may treat these specially, even when they are local.
const LINKER_NAMES: [&str; 2] = ["_GLOBAL_OFFSET_TABLE_", "_DYNAMIC"];

/// A function of ours that calls a routine of the runtime.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stub {
    pub routine: Routine,
    /// It keeps every register, so that a rare call costs the code around it nothing. It has no result.
    pub is_preserving: bool,
}

pub struct Symbols {
    pub module: ObjectModule,
    pub functions: PrimaryMap<FunctionId, FuncId>,
    /// The runtime's `State`, and the globals after it.
    pub state: DataId,
    pub statics: DataId,
    /// Those that have been used, in order.
    pub stubs: Vec<(Stub, FuncId)>,
    tables: FxHashMap<[u8; 256], DataId>,
    repeats: FxHashMap<String, usize>,
}

pub fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

impl Symbols {
    pub fn new(isa: OwnedTargetIsa) -> Result<Symbols, Error> {
        let builder = ObjectBuilder::new(isa, "program", default_libcall_names()).map_err(Error::backend)?;
        let mut module = ObjectModule::new(builder);
        let state = module.declare_data("lfml.state", Linkage::Local, true, false).map_err(Error::backend)?;
        let statics = module.declare_data("lfml.statics", Linkage::Local, false, false).map_err(Error::backend)?;
        Ok(Symbols {
            module,
            functions: PrimaryMap::new(),
            state,
            statics,
            stubs: Vec::new(),
            tables: <_>::default(),
            repeats: <_>::default(),
        })
    }

    /// Call this after declaring the exported symbols, whose names cannot give way.
    pub fn declare_program(&mut self, program: &Program) {
        for function in program.functions.values() {
            let signature = signature(CallConv::Tail, function.parameters().len(), function.results.len());
            let id = self.declare_local(&function.name, &signature);
            self.functions.push(id);
        }
    }

    pub fn declare_export(&mut self, name: &str, signature: &Signature) -> Result<FuncId, Error> {
        self.module.declare_function(name, Linkage::Export, signature).map_err(Error::backend)
    }

    /// A name that is taken gets a number: `loop`, `loop.2`. A core file can put any text in a name, and so what an
    /// object file or a linker would give a meaning to is replaced.
    pub fn declare_local(&mut self, name: &str, signature: &Signature) -> FuncId {
        let name = name.replace(|letter: char| letter.is_control() || "@$".contains(letter), "_");
        let name = if name.is_empty() || name.starts_with('.') { format!("_{name}") } else { name };
        let mut unique = name.clone();
        let mut is_reserved = name.starts_with(RUNTIME_PREFIX) || LINKER_NAMES.contains(&name.as_str());
        while is_reserved || self.module.get_name(&unique).is_some() {
            let count = self.repeats.entry(name.clone()).or_insert(1);
            *count += 1;
            (unique, is_reserved) = (format!("{name}.{count}"), false);
        }
        self.module.declare_function(&unique, Linkage::Local, signature).expect("the name is new")
    }

    pub fn routine(&mut self, routine: Routine) -> FuncId {
        let description = routine.describe();
        let parameters = description.parameters + usize::from(description.access != Access::Pure);
        let signature = signature(CallConv::SystemV, parameters, description.has_result.into());
        let name = format!("{RUNTIME_PREFIX}{}", description.name);
        self.module.declare_function(&name, Linkage::Import, &signature).expect("the name is reserved")
    }

    pub fn stub(&mut self, stub: Stub) -> FuncId {
        if let Some(&(_, id)) = self.stubs.iter().find(|(known, _)| *known == stub) {
            return id;
        }
        let description = stub.routine.describe();
        let convention = if stub.is_preserving { CallConv::PreserveAll } else { CallConv::Tail };
        let signature = signature(convention, description.parameters, description.has_result.into());
        let id = self.declare_local(&format!("lfml.{}", description.name), &signature);
        self.stubs.push((stub, id));
        id
    }

    /// A constant with a byte for each byte.
    pub fn table(&mut self, bytes: [u8; 256]) -> DataId {
        *self.tables.entry(bytes).or_insert_with(|| {
            let id = self.module.declare_anonymous_data(false, false).expect("it has no name to clash");
            let mut description = DataDescription::new();
            description.define(bytes.into());
            self.module.define_data(id, &description).expect("it is new");
            id
        })
    }

    pub fn signature_of(&self, function: FuncId) -> &Signature {
        &self.module.declarations().get_function_decl(function).signature
    }

    pub fn name_of(&self, function: FuncId) -> &str {
        self.module.declarations().get_function_decl(function).name.as_deref().unwrap_or_default()
    }
}
