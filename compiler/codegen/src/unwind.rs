//! The `.eh_frame` section, by which debuggers, profilers and C's `backtrace` walk our frames.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::gimli::write::{self, Address, CieId, EhFrame, EndianVec, FrameTable, Writer};
use cranelift_codegen::gimli::{self, DwEhPe, LittleEndian};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::Relocation;
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};

use crate::Error;

pub struct Frames {
    table: FrameTable,
    common: CieId,
}

impl Frames {
    pub fn new(isa: &dyn TargetIsa) -> Frames {
        let mut common = isa.create_systemv_cie().expect("every target is a System V one");
        // Relative addresses need no relocation when the program is loaded.
        common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
        let mut table = FrameTable::default();
        Frames { common: table.add_cie(common), table }
    }

    pub fn add(&mut self, isa: &dyn TargetIsa, id: FuncId, code: &CompiledCode) -> Result<(), Error> {
        if let Some(UnwindInfo::SystemV(info)) = code.create_unwind_info(isa).map_err(Error::backend)? {
            self.table.add_fde(self.common, info.to_fde(Address::Symbol { symbol: id.as_u32() as usize, addend: 0 }));
        }
        Ok(())
    }

    pub fn write(self, product: &mut ObjectProduct) -> Result<(), Error> {
        let mut frames = EhFrame(Section { bytes: EndianVec::new(LittleEndian), functions: Vec::new() });
        self.table.write_eh_frame(&mut frames).map_err(Error::backend)?;
        let section = product.object.add_section(Vec::new(), b".eh_frame".to_vec(), SectionKind::ReadOnlyData);
        product.object.append_section_data(section, frames.0.bytes.slice(), 8);
        let flags = RelocationFlags::Generic {
            kind: RelocationKind::Relative,
            encoding: RelocationEncoding::Generic,
            size: 32,
        };
        frames.0.functions.into_iter().try_for_each(|(offset, id)| {
            // By its section, since in a shared library another file may take over an exported symbol.
            let place = product.object.symbol_section_and_offset(product.function_symbol(id));
            let (symbol, start) = place.expect("the function has been defined");
            let relocation = Relocation { offset, symbol, addend: start as i64, flags };
            product.object.add_relocation(section, relocation).map_err(Error::backend)
        })
    }
}

/// The section's bytes, and the places in them that the linker fills with the distance to a function.
struct Section {
    bytes: EndianVec<LittleEndian>,
    functions: Vec<(u64, FuncId)>,
}

impl Writer for Section {
    type Endian = LittleEndian;

    fn endian(&self) -> LittleEndian {
        LittleEndian
    }

    fn len(&self) -> usize {
        self.bytes.len()
    }

    fn write(&mut self, bytes: &[u8]) -> write::Result<()> {
        self.bytes.write(bytes)
    }

    fn write_at(&mut self, offset: usize, bytes: &[u8]) -> write::Result<()> {
        self.bytes.write_at(offset, bytes)
    }

    fn write_eh_pointer(&mut self, address: Address, _: DwEhPe, _: u8) -> write::Result<()> {
        let Address::Symbol { symbol, .. } = address else { return Err(write::Error::InvalidAddress) };
        self.functions.push((self.len() as u64, FuncId::from_u32(symbol as u32)));
        self.write_u32(0)
    }
}
