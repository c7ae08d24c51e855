//! Every LF/ML example in the README and the manual is checked, and run if its output is shown.
//!
//! | Fence | Meaning |
//! |---|---|
//! | `lfml` | a module that is accepted |
//! | `lfml continued` | the same, after the blocks since the last plain one |
//! | `lfml rejected` | a module that is rejected; it may be `continued` too, and is not continued from |
//! | `lfml file=NAME`, `elf file=NAME` | also saved under that name, for later blocks to import |
//! | `output` | what the block before it prints, or, if it is rejected, lines of its messages |

use std::fs;
use std::path::Path;

use crate::support::{Project, files_under, repository};

struct Block {
    tags: Vec<String>,
    text: String,
    line: usize,
}

impl Block {
    fn has(&self, tag: &str) -> bool {
        self.tags.iter().any(|own| own == tag)
    }
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines().enumerate());
    while let Some((number, line)) = lines.next() {
        if let Some(tags) = line.strip_prefix("```") {
            let text = lines.by_ref().take_while(|(_, line)| *line != "```").map(|(_, line)| format!("{line}\n"));
            let tags = tags.split_whitespace().map(str::to_owned).collect();
            blocks.push(Block { tags, text: text.collect(), line: number + 1 });
        }
    }
    blocks
}

/// Returns how many examples the page has.
fn check_page(page: &Path) -> usize {
    let (blocks, project) = (blocks(&fs::read_to_string(page).unwrap()), Project::new());
    let (mut earlier, mut examples) = (String::new(), 0);
    for (position, block) in blocks.iter().enumerate().filter(|(_, block)| block.has("lfml") || block.has("elf")) {
        let source = if block.has("continued") { format!("{earlier}{}", block.text) } else { block.text.clone() };
        let unnamed = if block.has("elf") { "example.elf" } else { "main.lfml" };
        let file = block.tags.iter().find_map(|tag| tag.strip_prefix("file=")).unwrap_or(unnamed);
        project.write(file, &source);
        let output = blocks.get(position + 1).filter(|next| next.has("output")).map(|next| next.text.as_str());
        let rejected = block.has("rejected");
        let result = project.lfml(&[if output.is_some() && !rejected { "run" } else { "check" }, file]);
        let is_shown = |line: &str| result.stderr.lines().any(|shown| shown.trim() == line.trim());
        let as_documented = match rejected {
            true => result.status == 1 && output.unwrap_or("").lines().all(is_shown),
            false => result.status == 0 && result.stdout.trim_end() == output.unwrap_or("").trim_end(),
        };
        assert!(as_documented, "{}:{} gave {result}", page.display(), block.line);
        if block.has("lfml") && !rejected {
            earlier = source;
        }
        examples += 1;
    }
    examples
}

#[test]
fn the_examples_in_the_readme_work() {
    assert!(check_page(&repository("README.md")) > 0);
}

#[test]
fn the_examples_in_the_manual_work() {
    let pages =
        files_under(&repository("docs")).into_iter().filter(|file| file.extension().is_some_and(|it| it == "md"));
    assert!(pages.map(|page| check_page(&page)).sum::<usize>() > 0);
}
