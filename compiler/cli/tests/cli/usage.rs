//! The command line itself: help, exit statuses, message formats and outputs.

use crate::support::Project;

#[test]
fn a_wrong_call_exits_with_2() {
    let project = Project::new();
    project.lfml(&[]).expect_error(2, "Usage");
    project.lfml(&["chek", "main.lfml"]).expect_error(2, "check");
    project.lfml(&["build", "main.lfml", "--emit", "nothing"]).expect_error(2, "core");
    project.lfml(&["build", "main.lfml", "--target", "riscv64gc-unknown-linux-gnu"]).expect_error(2, "aarch64");
}
