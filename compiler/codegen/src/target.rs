//! The machines that we generate code for.

use std::fmt;
use std::str::FromStr;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Aarch64Architecture, Architecture, Environment, OperatingSystem, Triple};

use crate::Error;

/// Linux with the GNU C library. Code uses each architecture's baseline, so output does not depend on the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    X86_64,
    Aarch64,
}

impl Target {
    pub fn host() -> Result<Target, Error> {
        Target::of_triple(&Triple::host()).ok_or_else(|| Error::UnsupportedTarget(Triple::host().to_string()))
    }

    pub fn triple(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64-unknown-linux-gnu",
            Target::Aarch64 => "aarch64-unknown-linux-gnu",
        }
    }

    pub fn is_host(self) -> bool {
        Target::host().is_ok_and(|host| host == self)
    }

    fn of_triple(triple: &Triple) -> Option<Target> {
        let is_gnu_linux = triple.operating_system == OperatingSystem::Linux
            && matches!(triple.environment, Environment::Gnu | Environment::Unknown);
        match triple.architecture {
            Architecture::X86_64 if is_gnu_linux => Some(Target::X86_64),
            Architecture::Aarch64(Aarch64Architecture::Aarch64) if is_gnu_linux => Some(Target::Aarch64),
            _ => None,
        }
    }

    pub(crate) fn isa(self, optimise: bool) -> Result<OwnedTargetIsa, Error> {
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", if optimise { "speed" } else { "none" }),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            // What it hoists is mostly constants and addresses, which cost less to make again than to keep.
            ("enable_licm", "false"),
            ("is_pic", "true"),
            ("unwind_info", "true"),
            // The collector walks the chain of frame pointers.
            ("preserve_frame_pointers", "true"),
            // The pinned register is the allocation cursor.
            ("enable_pinned_reg", "true"),
            // A large frame must not step over the stack's guard.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("probestack_size_log2", "16"),
        ] {
            flags.set(name, value).map_err(Error::backend)?;
        }
        let builder = isa::lookup_by_name(self.triple()).map_err(Error::backend)?;
        builder.finish(settings::Flags::new(flags)).map_err(Error::backend)
    }
}

impl FromStr for Target {
    type Err = Error;

    fn from_str(text: &str) -> Result<Target, Error> {
        let target = Triple::from_str(text).ok().and_then(|triple| Target::of_triple(&triple));
        target.ok_or_else(|| Error::UnsupportedTarget(text.to_owned()))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.triple())
    }
}
