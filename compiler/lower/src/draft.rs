//! A program while it is being built or optimised.

use rustc_hash::FxHashMap;

use crate::ir::*;

pub struct Draft {
    pub program: Program,
    interned: FxHashMap<Static, StaticId>,
}

impl Draft {
    pub fn new(program: Program) -> Draft {
        let interned = program.statics.iter().map(|(id, data)| (data.clone(), id)).collect();
        Draft { program, interned }
    }

    /// Equal data is one static, so equal constants are equal operands.
    pub fn intern(&mut self, data: Static) -> Operand {
        let statics = &mut self.program.statics;
        Operand::Static(*self.interned.entry(data).or_insert_with_key(|data| statics.push(data.clone())))
    }

    /// The cell as a static, if all of its fields are constants.
    pub fn constant_cell(&mut self, constructor: ConstructorId, fields: &[Operand]) -> Option<Operand> {
        let constant = fields.iter().all(|field| field.value().is_none());
        constant.then(|| self.intern(Static::Cell(constructor, fields.to_vec())))
    }

    pub fn constructor(&mut self, name: Name, family: Family, fields: Vec<Class>) -> ConstructorId {
        self.program.constructors.push(Constructor { name, family, fields })
    }
}
