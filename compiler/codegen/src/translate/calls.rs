//! Calls of functions, closures and the runtime.

use cranelift_codegen::ir::{InstBuilder, SigRef, Value};
use cranelift_codegen::isa::CallConv;
use lfml_lower::ir::{BlockId, Callee, FunctionId, Operand};
use lfml_runtime::abi::ADDRESS_MASK;

use super::Translator;
use crate::runtime::{Access, Routine};
use crate::symbols::{Stub, signature};

impl Translator<'_, '_> {
    pub(super) fn call(&mut self, callee: Callee, operands: &[Operand], results: usize) -> Vec<Value> {
        let arguments = self.read_all(operands);
        self.roots.forget(&self.dying);
        let emit = |this: &mut Self| {
            let call = match callee {
                Callee::Direct(function) => this.code.call(this.code.symbols.functions[function], &arguments),
                Callee::Closure => {
                    let (signature, code) = this.closure_code(&arguments, results);
                    this.code.call_indirect(signature, code, &arguments)
                }
            };
            (call, this.code.results(call))
        };
        if self.facts.collecting.includes(callee) {
            return self.safepoint(emit);
        }
        self.roots.release_registers();
        emit(self).1
    }

    pub(super) fn tail_call(&mut self, callee: Callee, operands: &[Operand]) {
        let arguments = self.read_all(operands);
        match callee {
            Callee::Direct(function) => {
                let function = self.code.import(self.code.symbols.functions[function]);
                self.code.ins().return_call(function, &arguments);
            }
            Callee::Closure => {
                let (signature, code) = self.closure_code(&arguments, self.function.results.len());
                self.code.ins().return_call_indirect(signature, code, &arguments);
            }
        }
    }

    fn closure_code(&mut self, arguments: &[Value], results: usize) -> (SigRef, Value) {
        let signature = self.code.builder.import_signature(signature(CallConv::Tail, arguments.len(), results));
        let address = if self.facts.layouts.has_large_closures {
            self.address_after_length(arguments[0])
        } else {
            self.code.ins().band_imm_s(arguments[0], ADDRESS_MASK as i64)
        };
        (signature, self.code.load(address, 0))
    }

    pub(super) fn attempt(&mut self, function: FunctionId, operands: &[Operand], returned: BlockId, raised: BlockId) {
        let arguments = self.read_all(operands);
        let is_needed = |value| [returned, raised].iter().any(|&block| self.liveness.is_live_on_entry(block, value));
        self.roots.places.retain(|&value, _| is_needed(value));
        let attempt = self.safepoint(|this| {
            let attempt = this.code.attempt(this.code.symbols.functions[function], &arguments);
            (attempt.call, attempt)
        });
        let roots = self.roots.clone();
        for (block, target) in [(attempt.returned, returned), (attempt.raised, raised)] {
            self.code.switch_to(block);
            self.code.pop_handler();
            self.roots = roots.clone();
            self.jump(target, self.code.builder.block_params(block).to_vec());
        }
    }

    /// Calls a routine that may collect. It looks after its own arguments.
    pub(super) fn call_allocator(&mut self, routine: Routine, arguments: &[Value]) -> Value {
        self.safepoint(|this| {
            let stub = this.code.symbols.stub(Stub { routine, is_preserving: false });
            let call = this.code.call(stub, arguments);
            (call, this.code.results(call)[0])
        })
    }

    /// Leaves the rest of the instruction to a routine.
    pub(super) fn delegate(&mut self, routine: Routine, operands: &[Operand]) -> Value {
        let arguments = self.read_all(operands);
        if routine.describe().access != Access::Collecting {
            return self.call_routine(routine, &arguments);
        }
        self.roots.forget(&self.dying);
        self.call_allocator(routine, &arguments)
    }

    /// Calls a routine that does not collect. Without a result, it gives the unit.
    pub(super) fn call_routine(&mut self, routine: Routine, arguments: &[Value]) -> Value {
        self.code.call_routine(routine, arguments).unwrap_or_else(|| self.unit())
    }
}
