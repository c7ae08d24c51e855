//! The datatypes and abbreviations of a specification. Constructors tie data to indices, so they state a part of it.

use lfml_kernel::program::Item;
use lfml_kernel::signature::{Entry, Role};
use lfml_kernel::term::Constant;
use lfml_kernel::{Checked, Signature, builtin};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Comparison, Specification, Verdict, lf_constants};
use crate::dependencies::mentioned;
use crate::{Export, bindings};

/// An abbreviation, or datatypes that are declared together.
type Group<'a> = Vec<(Constant, &'a Entry)>;

fn groups(program: &Checked) -> Vec<Group<'_>> {
    let (mut groups, mut entries) = (Vec::new(), program.signature().iter().skip(builtin::COUNT as usize));
    for item in program.items() {
        let count = match item {
            Item::Constant { .. } | Item::Exception(_) => 1,
            Item::Datatypes(datatypes) => datatypes.iter().map(|datatype| 1 + datatype.constructors.len()).sum(),
            Item::CloseFamilies | Item::Value(_) | Item::Functions(_) => 0,
        };
        let is_type = |(_, entry): &(_, &Entry)| matches!(entry.role, Role::Abbreviation | Role::Datatype { .. });
        groups.push(entries.by_ref().take(count).filter(is_type).collect());
    }
    groups.retain(|group: &Group| !group.is_empty());
    groups
}

fn constructors_by_name(signature: &Signature, datatype: Constant) -> Group<'_> {
    let entries = signature.constructors(datatype).iter().filter_map(|one| Some((*one, signature.get(*one)?)));
    let mut entries: Group = entries.collect();
    entries.sort_by_key(|(_, entry)| &entry.name);
    entries
}

fn have_the_same_names(one: &Group, other: &Group) -> bool {
    one.iter().map(|(_, entry)| &entry.name).eq(other.iter().map(|(_, entry)| &entry.name))
}

impl Comparison<'_> {
    /// Gives all of the specification's constants that the program must have. Modules may reuse a type's name, and
    /// be imported in any order, so each namesake is tried.
    pub(super) fn find_types(&mut self, specification: &Specification, program: &Checked) -> Verdict<Vec<Constant>> {
        let lf = lf_constants(self.specification).map(|(constant, _)| constant);
        let required = mentioned(self.specification, lf.chain(specification.own_types.iter().copied()).collect());
        let mut namesakes = FxHashMap::<&str, Vec<Group>>::default();
        for group in groups(program) {
            namesakes.entry(&group[0].1.name).or_default().push(group);
        }
        for wanted in groups(specification.program) {
            let candidates = namesakes.entry(&wanted[0].1.name).or_default();
            let mut difference = None;
            let mut agrees = |found: &Group| self.adopt(&wanted, found).map_err(|why| difference = Some(why)).is_ok();
            match candidates.iter().position(&mut agrees) {
                Some(position) => drop(candidates.remove(position)),
                None if wanted.iter().any(|(constant, _)| required.contains(constant)) => {
                    return Err(difference.unwrap_or_else(|| self.missing("type", wanted[0].0)));
                }
                None => {}
            }
        }
        Ok(required.into_iter().collect())
    }

    /// Makes the types found the counterparts of those wanted, if they agree.
    fn adopt(&mut self, wanted: &Group, found: &Group) -> Verdict {
        if !have_the_same_names(wanted, found) {
            return Err(self.fault(found[0].0, "is declared with other types than in the specification"));
        }
        self.counterparts.extend(wanted.iter().zip(found).map(|(wanted, found)| (wanted.0, found.0)));
        let verdict = wanted.iter().zip(found).try_for_each(|(wanted, found)| self.compare_types(*wanted, *found));
        if verdict.is_err() {
            wanted.iter().for_each(|(original, _)| _ = self.counterparts.remove(original));
        }
        verdict
    }

    fn compare_types(&self, wanted: (Constant, &Entry), found: (Constant, &Entry)) -> Verdict {
        self.compare_entries(found.0, wanted.1, found.1)?;
        let wanted_constructors = constructors_by_name(self.specification, wanted.0);
        let found_constructors = constructors_by_name(self.program, found.0);
        if !have_the_same_names(&wanted_constructors, &found_constructors) {
            return Err(self.fault(found.0, "has other constructors than in the specification"));
        }
        let mut pairs = wanted_constructors.into_iter().zip(found_constructors);
        pairs.try_for_each(|((_, wanted), (constant, found))| self.compare_entries(constant, wanted, found))
    }

    /// Another type may have the name of one of the specification's, as a library's may by chance. But then it must
    /// have nothing to do with the specification, or with what the program exports.
    pub(super) fn refuse_rival_types(
        &self,
        specification: &Specification,
        specified: &FxHashSet<Constant>,
        program: &Checked,
        exports: &[Export],
    ) -> Verdict {
        let own = specification.own_types.iter().filter_map(|constant| self.specification.get(*constant));
        let reserved: FxHashSet<_> = own.map(|entry| &entry.name).collect();
        let known: FxHashSet<_> = self.counterparts.values().collect();
        let exported: FxHashSet<_> = exports.iter().map(|export| export.variable).collect();
        let mut roots = Vec::new();
        for binding in bindings(program).filter(|binding| exported.contains(&binding.variable)) {
            binding.ty.for_each_constant(|constant| roots.push(constant));
        }
        let public = mentioned(self.program, roots);
        for (rival, entry) in groups(program).into_iter().flatten() {
            let is_related = || mentioned(self.program, vec![rival]).iter().any(|one| specified.contains(one));
            if reserved.contains(&entry.name) && !known.contains(&rival) && (public.contains(&rival) || is_related()) {
                return Err(self.fault(rival, "hides the specification's type of that name"));
            }
        }
        Ok(())
    }
}
