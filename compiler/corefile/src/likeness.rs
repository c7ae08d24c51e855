//! Names that a reader could take for each other.

use lfml_kernel::Signature;
use lfml_kernel::signature::Role;
use lfml_kernel::term::Constant;
use rustc_hash::FxHashMap;

/// Letters that count as printable, and show nothing.
const BLANKS: [char; 5] = ['\u{115f}', '\u{1160}', '\u{2800}', '\u{3164}', '\u{ffa0}'];

/// Two names look alike when this is the same for both. It is the skeleton of Unicode's UTS #39, less what leaves no
/// mark on the page.
pub fn appearance(name: &str) -> String {
    let is_control = |letter: char| !letter.is_ascii_graphic() && letter.escape_debug().len() > 1;
    let leaves_a_mark = |letter: &char| !(letter.is_whitespace() || is_control(*letter) || BLANKS.contains(letter));
    unicode_security::skeleton(&name.chars().filter(leaves_a_mark).collect::<String>()).collect()
}

/// Whether it is a word of ASCII with a foreign letter slipped in, whatever else is declared.
pub fn imitates_ascii(name: &str) -> bool {
    name.contains(|letter: char| letter.is_ascii_alphabetic())
        && name.contains(|letter: char| !letter.is_ascii() && letter.is_alphabetic())
        && appearance(name).is_ascii()
}

/// Whether each of its characters is a visible one of ASCII, so that a careful reader can tell it from any other such.
pub fn is_plain(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_graphic())
}

/// The constants that could stand in each other's place in a type, and that have one name or look as if they did.
pub struct Twins {
    groups: Vec<Vec<Constant>>,
    group_of: FxHashMap<Constant, usize>,
}

impl Twins {
    pub fn of(signature: &Signature) -> Twins {
        let (mut twins, mut places) = (Twins { groups: Vec::new(), group_of: <_>::default() }, FxHashMap::default());
        for (constant, entry) in signature.iter().filter(|(_, entry)| !entry.role.is_constructor()) {
            let is_lf = matches!(entry.role, Role::Family | Role::Object);
            let place = *places.entry((is_lf, appearance(&entry.name))).or_insert_with(|| {
                twins.groups.push(Vec::new());
                twins.groups.len() - 1
            });
            twins.groups[place].push(constant);
            twins.group_of.insert(constant, place);
        }
        twins
    }

    pub fn sort_by_key<K: Ord>(&mut self, key: impl Fn(Constant) -> K) {
        self.groups.iter_mut().for_each(|group| group.sort_by_key(|constant| key(*constant)));
    }

    pub fn others(&self, constant: Constant) -> impl Iterator<Item = Constant> {
        let group = self.group_of.get(&constant).map(|place| &self.groups[*place]);
        group.into_iter().flatten().copied().filter(move |other| *other != constant)
    }
}
