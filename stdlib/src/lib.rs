//! The standard library of LF/ML, as source text.

/// Elaborated before every program, after the kernel's built-in names.
pub const PRELUDE: &str = include_str!("../modules/prelude.lfml");

/// Each module's name and source. A module is elaborated when it is first mentioned.
pub const MODULES: &[(&str, &str)] = &[
    ("Array", include_str!("../modules/array.lfml")),
    ("ArrayList", include_str!("../modules/array_list.lfml")),
    ("Bool", include_str!("../modules/bool.lfml")),
    ("Buffer", include_str!("../modules/buffer.lfml")),
    ("Bytes", include_str!("../modules/bytes.lfml")),
    ("Certificate", include_str!("../modules/certificate.lfml")),
    ("Char", include_str!("../modules/char.lfml")),
    ("CommandLine", include_str!("../modules/command_line.lfml")),
    ("Dictionary", include_str!("../modules/dictionary.lfml")),
    ("Env", include_str!("../modules/env.lfml")),
    ("HashCons", include_str!("../modules/hash_cons.lfml")),
    ("HashTable", include_str!("../modules/hash_table.lfml")),
    ("Input", include_str!("../modules/input.lfml")),
    ("Int", include_str!("../modules/int.lfml")),
    ("Io", include_str!("../modules/io.lfml")),
    ("Key", include_str!("../modules/key.lfml")),
    ("List", include_str!("../modules/list.lfml")),
    ("ListPair", include_str!("../modules/list_pair.lfml")),
    ("Map", include_str!("../modules/map.lfml")),
    ("Marks", include_str!("../modules/marks.lfml")),
    ("Nat", include_str!("../modules/nat.lfml")),
    ("Option", include_str!("../modules/option.lfml")),
    ("Order", include_str!("../modules/order.lfml")),
    ("Packed", include_str!("../modules/packed.lfml")),
    ("Plus", include_str!("../modules/plus.lfml")),
    ("Result", include_str!("../modules/result.lfml")),
    ("Scanner", include_str!("../modules/scanner.lfml")),
    ("Slots", include_str!("../modules/slots.lfml")),
    ("String", include_str!("../modules/string.lfml")),
    ("Sys", include_str!("../modules/sys.lfml")),
    ("Table", include_str!("../modules/table.lfml")),
    ("Text", include_str!("../modules/text.lfml")),
    ("TextIO", include_str!("../modules/text_io.lfml")),
    ("Times", include_str!("../modules/times.lfml")),
    ("Vec", include_str!("../modules/vec.lfml")),
    ("Vector", include_str!("../modules/vector.lfml")),
];
