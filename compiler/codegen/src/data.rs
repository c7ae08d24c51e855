//! The object's data: constants, the runtime's state with the globals, and the stack maps.

use cranelift_codegen::CompiledCode;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module};
use lfml_lower::ir::{Claim, Class, GlobalId, Operand, Program, Static, StaticId};
use lfml_runtime::abi::{ARRAY, BYTES, WORD, words_for_bytes};

use crate::Error;
use crate::emitter::{GLOBALS, state_field};
use crate::layout::{Layouts, Prefix, Shape, integer};
use crate::symbols::Symbols;

/// A word that is known when the program is linked.
#[derive(Clone, Copy)]
pub enum Constant {
    Word(i64),
    /// The object at this offset among the statics.
    Pointer {
        offset: usize,
        descriptor: i64,
    },
}

/// The statics start with it.
pub const EMPTY_ARRAY: Constant = Constant::Pointer { offset: 0, descriptor: ARRAY as i64 };

/// A data object that is being written.
#[derive(Default)]
struct Image {
    bytes: Vec<u8>,
    functions: Vec<(usize, FuncId)>,
    data: Vec<(usize, DataId, i64)>,
}

impl Image {
    fn push(&mut self, word: i64) {
        self.bytes.extend(word.to_le_bytes());
    }

    fn push_function(&mut self, function: FuncId) {
        self.functions.push((self.bytes.len(), function));
        self.push(0);
    }

    fn define(self, symbols: &mut Symbols, id: DataId) -> Result<(), Error> {
        let mut description = DataDescription::new();
        description.set_align(64);
        description.define(self.bytes.into());
        for (offset, function) in self.functions {
            let function = symbols.module.declare_func_in_data(function, &mut description);
            description.write_function_addr(offset as u32, function);
        }
        for (offset, data, addend) in self.data {
            let data = symbols.module.declare_data_in_data(data, &mut description);
            description.write_data_addr(offset as u32, data, addend);
        }
        symbols.module.define_data(id, &description).map_err(Error::backend)
    }

    fn define_as(self, symbols: &mut Symbols, name: &str) -> Result<DataId, Error> {
        let id = symbols.module.declare_data(name, Linkage::Local, false, false).map_err(Error::backend)?;
        self.define(symbols, id).map(|()| id)
    }
}

/// The statics lie outside the heap and point only to each other, so the collector ignores them.
pub struct Statics(PrimaryMap<StaticId, Constant>);

impl Statics {
    pub fn define(symbols: &mut Symbols, program: &Program, layouts: &Layouts) -> Result<Statics, Error> {
        let (mut statics, mut image) = (Statics(PrimaryMap::new()), Image::default());
        image.push(integer(0));
        for item in program.statics.values() {
            let constant = statics.lay_out(item, &mut image, symbols, layouts);
            statics.0.push(constant);
        }
        // Code may read a word past the end of a string.
        image.push(0);
        image.define(symbols, symbols.statics).map(|()| statics)
    }

    pub fn constant(&self, operand: Operand, layouts: &Layouts) -> Constant {
        match operand {
            Operand::Integer(number) => Constant::Word(integer(number)),
            Operand::Nullary(constructor) => Constant::Word(layouts.constant(constructor)),
            Operand::Static(id) => self.0[id],
            Operand::Value(value) => unreachable!("{value} is not a constant"),
        }
    }

    fn lay_out(&self, item: &Static, image: &mut Image, symbols: &Symbols, layouts: &Layouts) -> Constant {
        let offset = image.bytes.len();
        let (constructor, fields) = match item {
            Static::String(bytes) => {
                image.push(integer(bytes.len() as i64));
                image.bytes.extend_from_slice(bytes);
                image.bytes.resize(offset + words_for_bytes(bytes.len()) * WORD, 0);
                return Constant::Pointer { offset, descriptor: BYTES as i64 };
            }
            Static::Cell(constructor, fields) => (*constructor, fields),
        };
        let mut fields = fields.iter().map(|&field| self.constant(field, layouts));
        let cell = match &layouts[constructor].shape {
            Shape::Constant(word) => return Constant::Word(*word),
            Shape::Packed(tag) => match fields.next() {
                Some(Constant::Word(payload)) => return Constant::Word(tag | payload),
                // Only dead code is so ill-shaped.
                _ => return Constant::Word(*tag),
            },
            Shape::Cell(cell) => cell,
        };
        for prefix in &cell.prefix {
            match *prefix {
                Prefix::Constant(word) => image.push(word),
                Prefix::Code(function) => image.push_function(symbols.functions[function]),
            }
        }
        for field in fields {
            match field {
                Constant::Word(word) => image.push(word),
                Constant::Pointer { offset, descriptor } => {
                    image.data.push((image.bytes.len(), symbols.statics, descriptor + offset as i64));
                    image.push(0);
                }
            }
        }
        Constant::Pointer { offset, descriptor: cell.descriptor }
    }
}

/// Where each global lies from the start of the state.
pub struct Globals {
    pub offsets: SecondaryMap<GlobalId, i32>,
    roots: usize,
    count: usize,
}

impl Globals {
    pub fn new(program: &Program) -> Globals {
        let (roots, integers): (Vec<_>, Vec<_>) =
            program.globals.keys().partition(|&global| program.globals[global].class == Class::Any);
        let mut offsets = SecondaryMap::new();
        for (index, &global) in roots.iter().chain(&integers).enumerate() {
            offsets[global] = (GLOBALS + index * WORD) as i32;
        }
        Globals { offsets, roots: roots.len(), count: program.globals.len() }
    }
}

/// In the format that the runtime's `State` describes.
#[derive(Default)]
pub struct StackMaps {
    functions: Image,
    maps: Image,
    count: usize,
}

impl StackMaps {
    pub fn add(&mut self, function: FuncId, code: &CompiledCode) {
        let maps = code.buffer.user_stack_maps();
        if maps.is_empty() {
            return;
        }
        self.functions.push_function(function);
        self.count += maps.len();
        let mut numbers = vec![maps.len() as u32];
        for (return_offset, frame_size, map) in maps {
            numbers.extend([*return_offset, map.entries().count() as u32]);
            numbers.extend(map.entries().map(|(_, above_stack_pointer)| frame_size - above_stack_pointer));
        }
        self.maps.bytes.extend(numbers.into_iter().flat_map(u32::to_le_bytes));
    }
}

pub fn define_state(
    symbols: &mut Symbols,
    start: FuncId,
    globals: &Globals,
    maps: StackMaps,
    claim: Option<&Claim>,
) -> Result<(), Error> {
    let mut state = Image { bytes: vec![0; GLOBALS + globals.count * WORD], ..Image::default() };
    for (offset, count) in [
        (state_field!(root_count), globals.roots),
        (state_field!(global_count), globals.count),
        (state_field!(function_count), maps.functions.functions.len()),
        (state_field!(stack_map_count), maps.count),
        (state_field!(takes_hints), claim.is_some_and(|claim| claim.takes_hints).into()),
    ] {
        state.bytes[offset as usize..][..WORD].copy_from_slice(&(count as u64).to_le_bytes());
    }
    state.functions.push((state_field!(start) as usize, start));
    state.data.push((state_field!(functions) as usize, maps.functions.define_as(symbols, "lfml.functions")?, 0));
    state.data.push((state_field!(stack_maps) as usize, maps.maps.define_as(symbols, "lfml.stack_maps")?, 0));
    if let Some(claim) = claim {
        for (offset, name, text) in [
            (state_field!(claim), "lfml.claim", &*claim.statement),
            (state_field!(version), "lfml.version", env!("CARGO_PKG_VERSION")),
        ] {
            let text = Image { bytes: [text.as_bytes(), &[0]].concat(), ..Image::default() };
            state.data.push((offset as usize, text.define_as(symbols, name)?, 0));
        }
    }
    state.define(symbols, symbols.state)
}
