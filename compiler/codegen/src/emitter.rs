//! Cranelift's function builder, with the idioms that all of our functions share.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, BlockArg, FuncRef, Inst, InstBuilder, MemFlagsData, TrapCode, Value};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataId, FuncId, Module};
use lfml_runtime::abi::{Handler, State};
use rustc_hash::FxHashMap;

use crate::runtime::{Access, Routine};
use crate::symbols::{Stub, Symbols};

/// The offset of a field of the runtime's `State`.
macro_rules! state_field {
    ($field:ident) => {
        std::mem::offset_of!(lfml_runtime::abi::State, $field) as i32
    };
}
pub(crate) use state_field;

/// Where the globals start, after the `State`.
pub const GLOBALS: usize = size_of::<State>();

/// A function that is ready to compile.
pub struct Definition {
    pub id: FuncId,
    pub function: ir::Function,
}

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub symbols: &'a mut Symbols,
    imported: FxHashMap<FuncId, FuncRef>,
    /// The address of the state, and the block that took it. Taking it again is cheaper than keeping it.
    state: Option<(Block, Value)>,
    handler_record: Option<ir::StackSlot>,
}

/// The two ways out of a call that handles exceptions.
pub struct Attempt {
    pub call: Inst,
    /// Its parameters are the results.
    pub returned: Block,
    /// Its parameter is the exception.
    pub raised: Block,
}

/// Builds a declared function. `body` gets its parameters, and starts in its entry block.
pub fn define(symbols: &mut Symbols, id: FuncId, body: impl FnOnce(&mut Emitter, &[Value])) -> Definition {
    let name = ir::UserFuncName::user(0, id.as_u32());
    let mut function = ir::Function::with_name_signature(name, symbols.signature_of(id).clone());
    let (mut context, configuration) = (FunctionBuilderContext::new(), symbols.module.target_config());
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let parameters = builder.block_params(entry).to_vec();

    let mut emitter = Emitter { builder, symbols, imported: <_>::default(), state: None, handler_record: None };
    body(&mut emitter, &parameters);
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(configuration);
    Definition { id, function }
}

impl<'a> Emitter<'a> {
    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    pub fn constant(&mut self, word: i64) -> Value {
        self.ins().iconst(I64, word)
    }

    pub fn load(&mut self, address: Value, offset: i32) -> Value {
        self.ins().load(I64, MemFlagsData::trusted(), address, offset)
    }

    pub fn store(&mut self, word: Value, address: Value, offset: i32) {
        self.ins().store(MemFlagsData::trusted(), word, address, offset);
    }

    pub fn data_address(&mut self, data: DataId) -> Value {
        let symbol = self.symbols.module.declare_data_in_func(data, self.builder.func);
        self.ins().symbol_value(I64, symbol)
    }

    pub fn state(&mut self) -> Value {
        let block = self.current_block();
        let known = self.state.filter(|(home, _)| *home == block).map(|(_, address)| address);
        let address = known.unwrap_or_else(|| self.data_address(self.symbols.state));
        self.state = Some((block, address));
        address
    }

    pub fn load_state(&mut self, offset: i32) -> Value {
        let state = self.state();
        self.load(state, offset)
    }

    pub fn store_state(&mut self, word: Value, offset: i32) {
        let state = self.state();
        self.store(word, state, offset);
    }

    /// Hands the allocation cursor to the runtime.
    pub fn save_cursor(&mut self) {
        let cursor = self.ins().get_pinned_reg(I64);
        self.store_state(cursor, state_field!(cursor));
    }

    pub fn restore_cursor(&mut self) {
        let cursor = self.load_state(state_field!(cursor));
        self.ins().set_pinned_reg(cursor);
    }

    pub fn current_block(&self) -> Block {
        self.builder.current_block().expect("there is always a current block")
    }

    pub fn is_cold(&self) -> bool {
        self.builder.func.layout.is_cold(self.current_block())
    }

    /// It is as cold as the current one.
    pub fn new_block(&mut self) -> Block {
        if self.is_cold() { self.new_cold_block() } else { self.builder.create_block() }
    }

    pub fn new_cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub fn new_parameter(&mut self, block: Block) -> Value {
        self.builder.append_block_param(block, I64)
    }

    pub fn switch_to(&mut self, block: Block) {
        self.builder.switch_to_block(block);
    }

    pub fn jump(&mut self, target: Block, arguments: &[Value]) {
        self.ins().jump(target, &block_arguments(arguments));
    }

    /// Goes to `target` if the condition holds, and otherwise continues.
    pub fn leave_if(&mut self, condition: Value, target: Block, arguments: &[Value]) {
        let next = self.new_block();
        self.ins().brif(condition, target, &block_arguments(arguments), next, &[]);
        self.state = self.state.filter(|(home, _)| *home == self.current_block()).map(|(_, state)| (next, state));
        self.switch_to(next);
    }

    pub fn compare(&mut self, condition: IntCC, left: Value, right: i64) -> Value {
        self.ins().icmp_imm_s(condition, left, right)
    }

    pub fn import(&mut self, function: FuncId) -> FuncRef {
        *self.imported.entry(function).or_insert_with(|| {
            let reference = self.symbols.module.declare_func_in_func(function, self.builder.func);
            // The runtime is linked statically too.
            self.builder.func.dfg.ext_funcs[reference].colocated = true;
            reference
        })
    }

    pub fn call(&mut self, function: FuncId, arguments: &[Value]) -> Inst {
        let function = self.import(function);
        self.state = None;
        self.ins().call(function, arguments)
    }

    pub fn call_indirect(&mut self, signature: ir::SigRef, code: Value, arguments: &[Value]) -> Inst {
        self.state = None;
        self.ins().call_indirect(signature, code, arguments)
    }

    pub fn results(&self, call: Inst) -> Vec<Value> {
        self.builder.inst_results(call).to_vec()
    }

    /// Calls the runtime directly. Only a stub may do so for a routine that collects.
    pub fn call_routine(&mut self, routine: Routine, arguments: &[Value]) -> Option<Value> {
        let state = (routine.describe().access != Access::Pure).then(|| self.state());
        let arguments: Vec<Value> = state.into_iter().chain(arguments.iter().copied()).collect();
        let function = self.symbols.routine(routine);
        let call = self.call(function, &arguments);
        self.results(call).first().copied()
    }

    pub fn call_preserving(&mut self, routine: Routine, arguments: &[Value]) -> Inst {
        let stub = self.symbols.stub(Stub { routine, is_preserving: true });
        self.call(stub, arguments)
    }

    /// Ends the block with a routine that does not return.
    pub fn finish_with(&mut self, routine: Routine, arguments: &[Value]) {
        self.call_routine(routine, arguments);
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    pub fn raise(&mut self, exception: Value) {
        let handler = self.load_state(state_field!(handler));
        self.finish_with(Routine::Raise, &[exception, handler]);
    }

    /// Ends the block with a call under a new handler. Both ways out must [`Emitter::pop_handler`].
    pub fn attempt(&mut self, function: FuncId, arguments: &[Value]) -> Attempt {
        // The handler's address is named by the block of the call, which may not be the entry block.
        let block = self.new_block();
        self.jump(block, &[]);
        self.switch_to(block);
        let record = self.handler_record();
        let fields = [
            (self.ins().get_frame_pointer(I64), offset_of!(Handler, frame_pointer)),
            (self.ins().get_stack_pointer(I64), offset_of!(Handler, stack_pointer)),
            (self.ins().get_exception_handler_address(I64, block, 0), offset_of!(Handler, address)),
            (self.load_state(state_field!(handler)), offset_of!(Handler, outer)),
        ];
        for (word, offset) in fields {
            self.store(word, record, offset as i32);
        }
        self.store_state(record, state_field!(handler));

        let (returned, raised) = (self.new_block(), self.new_block());
        let results = 0..self.symbols.signature_of(function).returns.len() as u32;
        results.clone().for_each(|_| _ = self.new_parameter(returned));
        self.new_parameter(raised);
        let function = self.import(function);
        let graph = &mut self.builder.func.dfg;
        let on_return = ir::BlockCall::new(returned, results.map(BlockArg::TryCallRet), &mut graph.value_lists);
        let on_raise = ir::BlockCall::new(raised, [BlockArg::TryCallExn(0)], &mut graph.value_lists);
        let handlers = [ir::ExceptionTableItem::Default(on_raise)];
        let table = ir::ExceptionTableData::new(graph.ext_funcs[function].signature, on_return, handlers);
        let table = graph.exception_tables.push(table);
        Attempt { call: self.ins().try_call(function, arguments, table), returned, raised }
    }

    pub fn pop_handler(&mut self) {
        let record = self.handler_record();
        let outer = self.load(record, offset_of!(Handler, outer) as i32);
        self.store_state(outer, state_field!(handler));
    }

    /// A function waits on one call at a time, so it needs one record.
    fn handler_record(&mut self) -> Value {
        let slot = self.handler_record.unwrap_or_else(|| self.stack_slot(size_of::<Handler>()));
        self.handler_record = Some(slot);
        self.ins().stack_addr(I64, slot, 0)
    }

    pub fn stack_slot(&mut self, size: usize) -> ir::StackSlot {
        self.builder.create_sized_stack_slot(ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, size as u32, 3))
    }
}

pub fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}
