//! LF objects, families and kinds.

use lfml_kernel::Scope;
use lfml_kernel::builtin::{BYTE, S};
use lfml_kernel::term::{Binder, Form, Side, Sort, Term};
use lfml_syntax::lf::{Associativity, Fixity};

use super::Printer;
use super::compare::View;
use crate::facts::Operator;

/// What a place takes without parentheses: anything tighter than `precedence`, or as tight with this associativity.
#[derive(Clone, Copy)]
pub(super) struct Place {
    precedence: i32,
    associativity: Associativity,
}

const BINDER: i32 = -3;
const ARROW: i32 = -2;
const PRODUCT: i32 = -1;
const APPLICATION: i32 = 10_000;

const MOST_SUCCESSORS: u64 = 16;

pub(super) const LOOSEST: Place = Place::above(BINDER - 1);
const ARGUMENT: Place = Place::above(APPLICATION);

impl Place {
    const fn above(precedence: i32) -> Place {
        Place { precedence, associativity: Associativity::None }
    }

    fn needs_parentheses(self, precedence: i32, associativity: Associativity) -> bool {
        let associates = associativity == self.associativity && associativity != Associativity::None;
        precedence < self.precedence || precedence == self.precedence && !associates
    }
}

/// The arguments of an application that are shown.
pub(super) struct Shown {
    pub head: View,
    /// With the names of their parameters.
    pub implicit: Vec<(String, View)>,
    pub explicit: Vec<View>,
}

impl Printer<'_> {
    pub(super) fn write_lf(&mut self, view: &View, place: Place) {
        self.compared(view, |printer, view| printer.write_lf_form(view, place));
    }

    fn write_lf_form(&mut self, view: &View, place: Place) {
        match view.term.form() {
            Form::Apply(..) if let Some(number) = self.numeral(&view.term) => self.put(&number.to_string()),
            Form::Apply(..) if self.first_letter(view).is_some() => self.write_string(view, place),
            Form::Apply(..) => self.write_lf_application(view, place),
            Form::Bind { binder: binder @ (Binder::Pi | Binder::Sigma | Binder::Lambda), name, .. } => {
                self.write_lf_binder(*binder, name, view, place);
            }
            Form::Pair(..) => self.parenthesised(true, |printer| {
                let mut rest = view.clone();
                while matches!(rest.term.form(), Form::Pair(..)) && rest.is_aligned() && !printer.is_full() {
                    let (first, second) = rest.halves();
                    printer.write_lf(&first, Place::above(BINDER));
                    printer.put(", ");
                    rest = second;
                }
                if rest.term.same(&view.term) { printer.put("…") } else { printer.write_lf(&rest, LOOSEST) }
            }),
            Form::Project(side, _) => {
                self.write_lf(&view.halves().0, ARGUMENT);
                self.put(if *side == Side::First { ".1" } else { ".2" });
            }
            Form::Bind { .. } | Form::Arrow(..) | Form::Field(..) | Form::End | Form::Iter { .. } => {
                self.write_ml(view, super::ml::Level::Atom);
            }
            _ => self.write_leaf(&view.term),
        }
    }

    /// A numeral, or a few successors of one, which is what matching a numeral leaves.
    fn numeral(&self, term: &Term) -> Option<u64> {
        let mut term = self.workspace.forced(term);
        for successors in 0..MOST_SUCCESSORS {
            term = match (term.form(), term.spine()) {
                (Form::Numeral(number), _) => return number.checked_add(successors),
                (_, (head, [less])) if head.as_constant() == Some(S) => self.workspace.forced(less),
                _ => return None,
            };
        }
        None
    }

    /// Of `byte C R` with a printable C that does not clash: C and R.
    fn first_letter(&mut self, view: &View) -> Option<(char, View)> {
        let [head, code, rest] = <[View; 3]>::try_from(view.children()).ok()?;
        let letter = u8::try_from(self.numeral(&code.term).filter(|_| head.term.as_constant() == Some(BYTE))?).ok()?;
        let is_plain = letter.is_ascii_graphic() && !br#""\"#.contains(&letter) || letter == b' ';
        (is_plain && view.is_aligned() && !self.view_clashes(&code)).then_some((letter.into(), rest))
    }

    fn write_string(&mut self, view: &View, place: Place) {
        self.parenthesised(place.needs_parentheses(APPLICATION, Associativity::Left), |printer| {
            let mut rest = view.clone();
            printer.put("\"");
            while let Some((letter, later)) = printer.first_letter(&rest).filter(|_| !printer.is_full()) {
                printer.put(letter.encode_utf8(&mut [0; 4]));
                rest = later;
            }
            printer.put("\" ");
            if rest.term.same(&view.term) { printer.put("…") } else { printer.write_lf(&rest, ARGUMENT) }
        });
    }

    pub(super) fn write_leaf(&mut self, term: &Term) {
        let text = match term.form() {
            Form::Bound(index) => self.naming.bound(*index),
            Form::Atom(atom) => self.atom_name(*atom),
            Form::Constant(constant) => self.constant_name(*constant),
            Form::Numeral(number) => number.to_string().into(),
            Form::Sort(Sort::Lf) => "type".into(),
            Form::Sort(Sort::Ml) => "Type".into(),
            Form::UnitType | Form::End => "Unit".into(),
            Form::UnitObject => "()".into(),
            _ => "…".into(),
        };
        self.put(&text);
    }

    fn write_lf_binder(&mut self, binder: Binder, name: &str, view: &View, place: Place) {
        let ((domain, body), outside) = (view.halves(), self.binds_type.len());
        let is_dependent = binder == Binder::Lambda || body.term.mentions_bound(0);
        let precedence = match binder {
            Binder::Sigma => PRODUCT,
            _ if is_dependent => BINDER,
            _ => ARROW,
        };
        let rest =
            if binder == Binder::Sigma { Place { precedence, associativity: Associativity::Right } } else { LOOSEST };
        self.parenthesised(place.needs_parentheses(precedence, Associativity::Right), |printer| {
            if is_dependent {
                let variable = printer.enter(name, &domain.term);
                printer.leave_to(outside);
                printer.put(&format!("{}{variable}", if binder == Binder::Lambda { '[' } else { '{' }));
                if binder != Binder::Lambda {
                    printer.put(":");
                    printer.write_lf(&domain, LOOSEST);
                }
                printer.put(match binder {
                    Binder::Lambda => "] ",
                    Binder::Sigma => "} * ",
                    _ => "} ",
                });
                printer.enter(name, &domain.term);
            } else {
                printer.write_lf(&domain, Place::above(precedence));
                printer.put(if binder == Binder::Sigma { " * " } else { " -> " });
                printer.enter_unnamed();
            }
            printer.write_lf(&body, rest);
        });
        self.leave_to(outside);
    }

    /// Hides the implicit arguments, unless they alone clash; and the variables that a metavariable may depend on.
    pub(super) fn shown(&mut self, application: &View) -> Shown {
        let mut explicit = application.children();
        let head = explicit.remove(0);
        if let Some(atom) = head.term.as_atom() {
            let info = self.workspace.atoms.get(atom.0 as usize);
            let surrounding = explicit.len().min(info.map_or(0, |info| info.surrounding as usize));
            let is_pattern = explicit[..surrounding].iter().all(|it| matches!(it.term.form(), Form::Bound(_)));
            if &*self.atom_name(atom) == "_" {
                explicit.clear();
            } else if is_pattern && !self.shows_dependencies {
                explicit.drain(..surrounding);
            }
        }
        let mut implicit = Vec::new();
        let workspace = self.workspace;
        if let Some(constant) = head.term.as_constant()
            && let Some(entry) = workspace.signature().get(constant)
        {
            let hidden: Vec<View> =
                explicit.drain(..explicit.len().min(workspace.facts(constant).implicit as usize)).collect();
            let mut parameters = &entry.classifier;
            if !hidden.is_empty() && !explicit.iter().any(|argument| self.view_clashes(argument)) {
                for argument in hidden {
                    let Form::Bind { name, body, .. } = parameters.form() else { break };
                    parameters = body;
                    if self.view_clashes(&argument) {
                        implicit.push((name.to_string(), argument));
                    }
                }
            }
        }
        Shown { head, implicit, explicit }
    }

    pub(super) fn write_implicit(&mut self, arguments: &[(String, View)]) {
        for (name, argument) in arguments {
            self.put(&format!(" @{{{name} = "));
            self.write_any(argument);
            self.put("}");
        }
    }

    fn write_lf_application(&mut self, view: &View, place: Place) {
        let Shown { head, implicit, explicit } = self.shown(view);
        let operator = head.term.as_constant().and_then(|constant| self.workspace.facts(constant).operator);
        let operands = |operator: &Operator| if matches!(operator.fixity, Fixity::Infix(_)) { 2 } else { 1 };
        let operator = operator.filter(|operator| implicit.is_empty() && explicit.len() >= operands(operator));
        let (taken, rest) = explicit.split_at(operator.as_ref().map_or(0, operands));
        let is_application = !rest.is_empty() || !implicit.is_empty();
        self.parenthesised(is_application && place.needs_parentheses(APPLICATION, Associativity::Left), |printer| {
            match operator {
                Some(operator) => {
                    printer.write_operation(operator, &head, taken, if is_application { ARGUMENT } else { place })
                }
                None => printer.write_lf(&View::alone(head.term.clone()), ARGUMENT),
            }
            printer.write_implicit(&implicit);
            printer.write_each(rest, |printer, argument| printer.write_lf(argument, ARGUMENT));
        });
    }

    /// Writes arguments with a space before each, and one `…` for all that there is no room for.
    pub(super) fn write_each(&mut self, arguments: &[View], mut write: impl FnMut(&mut Self, &View)) {
        for argument in arguments {
            if !(self.is_full() && self.out.text.ends_with('…') && !self.view_clashes(argument)) {
                self.put(" ");
                write(self, argument);
            }
        }
    }

    fn write_operation(&mut self, operator: Operator, head: &View, operands: &[View], place: Place) {
        let precedence = i32::from(operator.precedence);
        let own = if let Fixity::Infix(associativity) = operator.fixity { associativity } else { Associativity::None };
        let side = |side| Place { precedence, associativity: if own == side { own } else { Associativity::None } };
        let (before, after) = operands.split_at(usize::from(operator.fixity != Fixity::Prefix));
        self.parenthesised(place.needs_parentheses(precedence, own), |printer| {
            for left in before {
                printer.write_lf(left, side(Associativity::Left));
                printer.put(" ");
            }
            printer.write_leaf(&head.term);
            for right in after {
                printer.put(" ");
                printer.write_lf(right, side(Associativity::Right));
            }
        });
    }
}
