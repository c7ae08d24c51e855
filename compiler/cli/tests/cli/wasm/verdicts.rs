//! The compiled validator on small modules. It is built once, so one test runs all of the checks.

use std::path::PathBuf;

use super::encode::{PREAMBLE, body, functions, hex, leb, module, section};
use super::features;
use crate::support::{Output, Project, execute};

pub struct Validator {
    project: Project,
    executable: PathBuf,
}

impl Validator {
    fn run(&self, files: &[&str]) -> Output {
        execute(self.project.command(&self.executable).args(files), "")
    }

    /// The line for the module must start with `verdict`.
    #[track_caller]
    pub fn says(&self, module: Vec<u8>, verdict: &str) {
        self.project.write("m.wasm", module);
        let output = self.run(&["m.wasm"]).expect_status(i32::from(verdict != "valid"));
        assert!(output.stdout.starts_with(&format!("m.wasm: {verdict}")), "{output}");
    }
}

#[test]
fn modules_get_their_verdicts() {
    let project = Project::copy_of("examples/wasm");
    let executable = project.build("main.lfml", &[]);
    let validator = Validator { project, executable };
    instructions(&validator);
    unreachable_code(&validator);
    components(&validator);
    encodings(&validator);
    other_formats(&validator);
    features::check(&validator);
    large_modules(&validator);
    several_files(&validator);
    arguments(&validator);
}

#[test]
fn the_driver_gives_the_verdicts_of_the_claim() {
    let project = Project::copy_of("examples/wasm").file("good.wasm", body("01")).file("bad.wasm", body("1a"));
    let checker = project.build("main.lfml", &["--claim", "spec.lfml"]);
    let output = execute(project.command(&checker).args(["good.wasm", "bad.wasm"]), "").expect_status(1);
    let reason = "invalid: type mismatch: expected an operand, found nothing at offset 53";
    assert_eq!(output.stdout, format!("good.wasm: accepted\nbad.wasm: rejected: {reason}\n"));
}

fn instructions(validator: &Validator) {
    validator.says(body("4101 4102 6a 2401"), "valid");
    validator.says(body("4101 4202 6a 1a"), "invalid: type mismatch: expected i32, found i64 at offset 57");
    validator.says(body("4101 2400"), "invalid: global 0 is immutable at offset 55");
    validator.says(body("4101"), "invalid: type mismatch: expected the end of the block, found i32");
    validator.says(body("2000"), "invalid: unknown local 0 at offset 53");
    validator.says(body("0c01"), "invalid: unknown label 1");
    validator.says(body("4100 280300 1a"), "invalid: the alignment is larger");
    validator.says(body("d200 1a"), "invalid: undeclared reference to function 0");
    validator.says(body("4100 0201 1a 4200 4100 0b 1a 1a"), "valid");
    validator.says(body("4100 0301 0c00 0b 1a 1a"), "valid");
    validator.says(body("4100 0201 0c00 0b 1a 1a"), "invalid: type mismatch: expected i64, found nothing");
    validator.says(body("4100 047f 4100 0b 1a"), "invalid: type mismatch: expected i32, found nothing");
    validator.says(body("027f 4100 4100 0e010100 0b 1a"), "invalid: type mismatch: the labels of a br_table differ");
}

fn unreachable_code(validator: &Validator) {
    validator.says(body("00 6a 1a"), "valid");
    validator.says(body("00 4200 6a 1a"), "invalid: type mismatch: expected i32, found i64");
    validator.says(body("00 1b d1 1a"), "valid");
    validator.says(body("00 1b"), "invalid: type mismatch: expected the end of the block");
    validator.says(body("027c 027d 00 0e010001 0b 00 0b 1a"), "valid");
}

fn components(validator: &Validator) {
    let memory = || section(5, &[hex("00 01")]);
    validator.says(PREAMBLE.to_vec(), "valid");
    validator.says(module(&[section(5, &[hex("01 02 01")])]), "invalid: the minimum size is greater");
    validator.says(module(&[section(5, &[hex("00 818004")])]), "invalid: a memory has at most 65536 pages");
    validator.says(module(&[section(6, &[hex("7f 00 4200 0b")])]), "invalid: type mismatch");
    validator.says(module(&[section(6, &[hex("7f 00 01 0b")])]), "invalid: constant expression required");
    validator.says(module(&[memory(), section(7, &[hex("0161 0200"), hex("0162 0200")])]), "valid");
    validator.says(module(&[memory(), section(7, &[hex("0161 0200"), hex("0161 0200")])]), "invalid: duplicate export");
    validator.says(module(&[section(11, &[hex("00 4100 0b 00")])]), "invalid: unknown memory 0");
}

fn encodings(validator: &Validator) {
    validator.says(Vec::new(), "malformed: magic header not detected at offset 0");
    validator.says([PREAMBLE, &hex("01 05 ffffffff0f")].concat(), "malformed: length out of bounds at offset 10");
    validator.says(body("4100 0e ffffffff0f"), "malformed: length out of bounds");
    validator.says(body("41 8080808010 1a"), "malformed: integer too large");
    validator.says(body("0240 05 0b"), "malformed: misplaced else");
    validator.says(body("0240"), "malformed: unexpected end");
    validator.says(functions(&[hex("00 6a 0b"), hex("00 ff 0b")]), "malformed: illegal opcode 0xff");
    validator.says(body("0240 07 00 0b"), "malformed: misplaced catch");
    validator.says(body("fc09 00"), "malformed: data count section required");
    validator.says(body("fc13"), "unsupported: needs the wide arithmetic proposal at offset 53");
    validator.says(body("e000"), "unsupported: needs the stack switching proposal");
}

fn other_formats(validator: &Validator) {
    let utf16: Vec<u8> = "\u{feff}\r\n(module)".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for text in [b"(module)".to_vec(), b"\xef\xbb\xbf;; empty\n(module)".to_vec(), utf16] {
        validator.says(text, "malformed: in the text format");
    }
    validator.says(hex("1f8b 08 00"), "malformed: compressed with gzip");
    validator.says(hex("0061736d 0d000100"), "unsupported: a component");
}

fn large_modules(validator: &Validator) {
    let depth = 200_000;
    let branches = [vec![0x0c], leb(depth)].concat().repeat(depth);
    validator
        .says(functions(&[[vec![0], hex("0240").repeat(depth), branches, vec![0x0b; depth + 1]].concat()]), "valid");
    let too_deep = hex("0240").repeat(500_001);
    let refusal = "unsupported: exceeds the implementation limit of 500000 nested blocks";
    validator.says(functions(&[[vec![0], too_deep.clone(), vec![0x0b; 500_002]].concat()]), refusal);
    validator.says(module(&[section(6, &[[hex("7f 00"), too_deep].concat()])]), refusal);
    let last_local = |count, index| [hex("02"), leb(count), hex("7f 01 7e 20"), leb(index), hex("50 1a 0b")].concat();
    validator.says(functions(&vec![last_local(49_999, 49_999); 50_000]), "valid");
    validator.says(functions(&[last_local(49_999, 49_998)]), "invalid: type mismatch: expected i64, found i32");
    validator.says(functions(&[last_local(49_999, 50_000)]), "invalid: unknown local 50000");
    validator
        .says(functions(&[last_local(50_000, 0)]), "unsupported: exceeds the implementation limit of 50000 locals");
    let export = |number: usize| [vec![6], format!("{number:06}").into(), hex("0200")].concat();
    let mut exports: Vec<_> = (0..200_000).map(export).collect();
    validator.says(module(&[section(5, &[hex("00 01")]), section(7, &exports)]), "valid");
    exports.push(export(123_456));
    validator.says(module(&[section(5, &[hex("00 01")]), section(7, &exports)]), "invalid: duplicate export name");
}

fn several_files(validator: &Validator) {
    validator.project.write("good.wasm", PREAMBLE);
    validator.project.write("bad.wasm", "text");
    let lines = "bad.wasm: malformed: magic header not detected at offset 0\ngood.wasm: valid\n";
    assert_eq!(validator.run(&["bad.wasm", "good.wasm"]).expect_status(1).stdout, lines);
    let output = validator.run(&["bad.wasm", "absent.wasm", "good.wasm"]);
    assert_eq!(output.stdout, lines);
    output.expect_error(2, "absent.wasm");
}

fn arguments(validator: &Validator) {
    validator.run(&[]).expect_error(2, "no files to validate");
    validator.run(&["--"]).expect_error(2, "usage:");
    assert!(validator.run(&["--help"]).success().starts_with("usage:"));
    let piped =
        |arguments: &[&str], input| execute(validator.project.command(&validator.executable).args(arguments), input);
    assert_eq!(piped(&["-"], module(&[])).success(), "-: valid\n");
    assert!(piped(&["--", "-"], b"garbage".into()).expect_status(1).stdout.starts_with("-: malformed"));
    piped(&["--help", "-"], b"garbage".into()).expect_status(2);
}
