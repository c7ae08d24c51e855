//! The functions through which control passes between C, the runtime and compiled code.

use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_module::FuncId;
use lfml_lower::ir::{FunctionId, Program};
use lfml_runtime::abi::{ExportType, WORD};

use crate::emitter::{Definition, Emitter, define, state_field};
use crate::library::Export;
use crate::runtime::{Access, Routine};
use crate::symbols::{Stub, Symbols, signature};

pub fn stub(symbols: &mut Symbols, Stub { routine, .. }: Stub, id: FuncId) -> Definition {
    define(symbols, id, |code, arguments| {
        let collects = routine.describe().access == Access::Collecting;
        if collects {
            code.save_cursor();
            let frame = code.ins().get_frame_pointer(I64);
            code.store_state(frame, state_field!(innermost_frame));
        }
        let result = code.call_routine(routine, arguments);
        if collects {
            code.restore_cursor();
        }
        code.ins().return_(result.as_slice());
    })
}

/// An `Entry` of the runtime, for a function of one result.
pub fn entry(symbols: &mut Symbols, program: &Program, function: FunctionId) -> Definition {
    let id = symbols.declare_local("lfml.entry", &signature(CallConv::SystemV, 1, 1));
    define(symbols, id, |code, parameters| {
        let frame = code.ins().get_frame_pointer(I64);
        code.store_state(frame, state_field!(outermost_frame));
        // C expects this register kept, and Cranelift never saves it.
        let kept = code.ins().get_pinned_reg(I64);
        code.restore_cursor();
        let count = program.functions[function].parameters().len();
        let arguments: Vec<Value> = (0..count).map(|index| code.load(parameters[0], (index * WORD) as i32)).collect();
        let attempt = code.attempt(code.symbols.functions[function], &arguments);

        code.switch_to(attempt.returned);
        code.save_cursor();
        code.ins().set_pinned_reg(kept);
        let result = code.builder.block_params(attempt.returned)[0];
        code.ins().return_(&[result]);

        code.switch_to(attempt.raised);
        let exception = code.builder.block_params(attempt.raised)[0];
        let description = code.call(code.symbols.functions[program.describe_exception], &[exception]);
        code.save_cursor();
        code.finish_with(Routine::Uncaught, &code.results(description));
    })
}

pub fn main_signature() -> Signature {
    c_signature([AbiParam::new(I32), AbiParam::new(I64)])
}

pub fn main(symbols: &mut Symbols, program: &Program, id: FuncId) -> Definition {
    let routine = if program.claim.is_some() { Routine::Drive } else { Routine::Main };
    define(symbols, id, |code, parameters| {
        let count = code.ins().uextend(I64, parameters[0]);
        return_status_of(code, routine, &[count, parameters[1]]);
    })
}

/// The parameters, where the result goes unless it is `Unit`, and where an error's message goes.
pub fn export_signature(export: &Export) -> Signature {
    let parameters = export.parameters.iter().flat_map(|parameter| match parameter {
        ExportType::Unit => &[][..],
        ExportType::Int => &[I64],
        ExportType::Bool | ExportType::Char => &[I8],
        ExportType::String => &[I64, I64],
    });
    let outputs = if export.result == ExportType::Unit { &[I64][..] } else { &[I64, I64] };
    c_signature(parameters.chain(outputs).copied().map(AbiParam::new))
}

/// Gathers the arguments into an array, and leaves the rest to `lfml_call`.
pub fn export(symbols: &mut Symbols, id: FuncId, export: &Export, entry: FuncId) -> Definition {
    define(symbols, id, |code, parameters| {
        let (&error, parameters) = parameters.split_last().expect("the last parameter takes the message");
        let (result, parameters) = match parameters.split_last() {
            Some((&result, others)) if export.result != ExportType::Unit => (result, others),
            _ => (code.constant(0), parameters),
        };
        let arguments = stack_array(code, parameters.len() * WORD);
        for (index, &parameter) in parameters.iter().enumerate() {
            let is_word = code.builder.func.dfg.value_type(parameter) == I64;
            let word = if is_word { parameter } else { code.ins().uextend(I64, parameter) };
            code.store(word, arguments, (index * WORD) as i32);
        }

        let types: Vec<ExportType> = export.passed_parameters().chain([export.result]).collect();
        let signature = stack_array(code, types.len());
        for (&type_, offset) in types.iter().zip(0..) {
            let byte = code.constant(type_ as i64);
            code.ins().istore8(MemFlagsData::trusted(), byte, signature, offset);
        }
        let count = code.constant(types.len() as i64 - 1);
        let entry = code.import(entry);
        let entry = code.ins().func_addr(I64, entry);
        return_status_of(code, Routine::Call, &[entry, signature, count, arguments, result, error]);
    })
}

fn c_signature(parameters: impl IntoIterator<Item = AbiParam>) -> Signature {
    let params = parameters.into_iter().collect();
    Signature { params, returns: vec![AbiParam::new(I32)], call_conv: CallConv::SystemV }
}

fn stack_array(code: &mut Emitter, size: usize) -> Value {
    let slot = code.stack_slot(size.max(WORD));
    code.ins().stack_addr(I64, slot, 0)
}

fn return_status_of(code: &mut Emitter, routine: Routine, arguments: &[Value]) {
    let status = code.call_routine(routine, arguments).expect("the routine has a result");
    let status = code.ins().ireduce(I32, status);
    code.ins().return_(&[status]);
}
