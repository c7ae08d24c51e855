//! The jumps that neither Rust nor Cranelift can express.

use core::arch::naked_asm;
use core::mem::offset_of;

use crate::abi::{Handler, Status, Word};

pub type Body = unsafe extern "C" fn(argument: usize) -> Status;

#[cfg(target_arch = "x86_64")]
macro_rules! by_architecture {
    (x86_64: [$($line:literal),*], aarch64: $other:tt $(, $name:ident = $value:expr)*) => {
        naked_asm!($($line),* $(, $name = const $value)*)
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! by_architecture {
    (x86_64: $other:tt, aarch64: [$($line:literal),*] $(, $name:ident = $value:expr)*) => {
        naked_asm!($($line),* $(, $name = const $value)*)
    };
}

/// Runs `body` on another stack, and leaves in `way_back` what [`escape`] needs.
#[unsafe(naked)]
pub unsafe extern "C" fn enter(argument: usize, body: Body, stack_top: usize, way_back: *mut usize) -> Status {
    by_architecture!(
        x86_64: [
            ".cfi_startproc; push rbp; .cfi_def_cfa_offset 16; .cfi_offset rbp, -16",
            "mov rbp, rsp; .cfi_def_cfa_register rbp",
            "push rbx; push r12; push r13; push r14; push r15",
            ".cfi_offset rbx, -24; .cfi_offset r12, -32; .cfi_offset r13, -40; .cfi_offset r14, -48; .cfi_offset r15, -56",
            "mov [rcx], rsp; mov rsp, rdx; call rsi; lea rsp, [rbp - 40]",
            "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp; .cfi_def_cfa rsp, 8; ret; .cfi_endproc"
        ],
        aarch64: [
            ".cfi_startproc; stp x29, x30, [sp, #-160]!; mov x29, sp",
            ".cfi_def_cfa x29, 160; .cfi_offset x29, -160; .cfi_offset x30, -152",
            "stp x19, x20, [sp, #16]; stp x21, x22, [sp, #32]; stp x23, x24, [sp, #48]",
            "stp x25, x26, [sp, #64]; stp x27, x28, [sp, #80]",
            "stp d8, d9, [sp, #96]; stp d10, d11, [sp, #112]; stp d12, d13, [sp, #128]; stp d14, d15, [sp, #144]",
            "str x29, [x3]; mov sp, x2; blr x1; mov sp, x29",
            "ldp x29, x30, [sp], #160; ret; .cfi_endproc"
        ]
    )
}

/// Makes [`enter`] return. The frames in between must own nothing.
#[unsafe(naked)]
pub unsafe extern "C" fn escape(status: Status, way_back: usize) -> ! {
    by_architecture!(
        x86_64: ["mov eax, edi; mov rsp, rsi", "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp; ret"],
        aarch64: [
            "mov sp, x1",
            "ldp x19, x20, [sp, #16]; ldp x21, x22, [sp, #32]; ldp x23, x24, [sp, #48]",
            "ldp x25, x26, [sp, #64]; ldp x27, x28, [sp, #80]",
            "ldp d8, d9, [sp, #96]; ldp d10, d11, [sp, #112]; ldp d12, d13, [sp, #128]; ldp d14, d15, [sp, #144]",
            "ldp x29, x30, [sp], #160; ret"
        ]
    )
}

/// Resumes at a handler, with the exception in the first of Cranelift's payload registers.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_raise(exception: Word, handler: *const Handler) -> ! {
    by_architecture!(
        x86_64: ["mov rax, rdi; mov rbp, [rsi + {frame}]; mov rsp, [rsi + {stack}]; jmp [rsi + {address}]"],
        aarch64: ["ldr x29, [x1, #{frame}]; ldr x2, [x1, #{stack}]; ldr x3, [x1, #{address}]; mov sp, x2; br x3"],
        frame = offset_of!(Handler, frame_pointer),
        stack = offset_of!(Handler, stack_pointer),
        address = offset_of!(Handler, address)
    )
}

/// Where a function returns to when its frame record bears a watermark. An unwinder looks for the rules of the
/// instruction before a return address, so this is the second one.
#[inline(always)]
pub fn watermark_address() -> usize {
    return_past_watermark as *const () as usize + if cfg!(target_arch = "x86_64") { 1 } else { 4 }
}

/// The frame pointer points to the real record. The escapes tell an unwinder so: they are `DW_CFA_expression` for the
/// frame pointer at offset 0 from it, and for the return address at offset 8.
#[unsafe(naked)]
unsafe extern "C" fn return_past_watermark() {
    by_architecture!(
        x86_64: [
            ".cfi_startproc; .cfi_def_cfa rsp, 8; .cfi_escape 16, 6, 2, 0x76, 0; .cfi_escape 16, 16, 2, 0x76, 8",
            "nop; push qword ptr [rbp + 8]; mov rbp, [rbp]; ret; .cfi_endproc"
        ],
        aarch64: [
            ".cfi_startproc; .cfi_def_cfa sp, 8; .cfi_escape 16, 29, 2, 0x8d, 0; .cfi_escape 16, 30, 2, 0x8d, 8",
            "nop; ldp x29, x30, [x29]; ret; .cfi_endproc"
        ]
    )
}
