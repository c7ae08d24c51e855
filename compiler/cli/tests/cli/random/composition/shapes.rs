//! Expressions that are right in outline, so that their verdicts turn on what inference must decide: which identity
//! is polymorphic, which number is a `Nat`, which record a field is of, and which index a match sees.

use fastrand::Rng;

#[derive(Clone, PartialEq)]
pub enum Shape {
    Int,
    /// A function that returns its argument, at one type or at all.
    Identity,
    /// An `Int` or a `Nat`.
    Number,
    Record,
    Indexed,
    Package,
    List(Box<Shape>),
    /// A pair with an `Int`.
    Pair(Box<Shape>),
    Thunk(Box<Shape>),
}

use Shape::*;

/// One expression, as it is and with the operands of some `+`, `choose` and `if` swapped.
#[derive(Clone)]
pub struct Twins(pub [String; 2]);

pub struct Generator<'a> {
    rng: &'a mut Rng,
    scope: Vec<(String, Shape)>,
    names: usize,
}

/// Puts the parts in place of the `$`s of a template.
pub fn fill(template: &str, parts: &[Twins]) -> Twins {
    Twins([0, 1].map(|side| {
        let parts = parts.iter().map(|part| &*part.0[side]).chain([""]);
        template.split('$').zip(parts).flat_map(|(text, part)| [text, part]).collect()
    }))
}

impl<'a> Generator<'a> {
    pub fn new(rng: &'a mut Rng) -> Generator<'a> {
        Generator { rng, scope: Vec::new(), names: 0 }
    }

    pub fn shape(&mut self, depth: u32) -> Shape {
        match self.rng.u8(..if depth == 0 { 7 } else { 12 }) {
            0..3 => Identity,
            3 => Number,
            4 => Record,
            5 => Indexed,
            6 => Package,
            7..10 => List(self.shape(depth - 1).into()),
            10 => Pair(self.shape(depth - 1).into()),
            _ => Thunk(self.shape(depth - 1).into()),
        }
    }

    /// A new name, and what `inside` writes while it is in scope with this shape.
    pub fn binding(&mut self, shape: &Shape, inside: impl FnOnce(&mut Self) -> Twins) -> [Twins; 2] {
        self.names += 1;
        let name = format!("_v{}", self.names);
        self.scope.push((name.clone(), shape.clone()));
        let body = inside(self);
        self.scope.pop();
        [fill(&name, &[]), body]
    }

    fn pick(&mut self, options: &[&str]) -> Twins {
        fill(options[self.rng.usize(..options.len())], &[])
    }

    fn either_order(&mut self, template: &str, [one, other]: [Twins; 2]) -> Twins {
        let (straight, swapped) = (fill(template, &[one.clone(), other.clone()]), fill(template, &[other, one]));
        let second = if self.rng.u8(..4) == 0 { &straight } else { &swapped };
        Twins([straight.0[0].clone(), second.0[1].clone()])
    }

    /// It comes out atomic.
    pub fn expression(&mut self, shape: &Shape, size: u32) -> Twins {
        if *shape == Int && size > 0 && self.rng.u8(..4) > 0 {
            return self.sum_or_use(size);
        }
        if self.rng.u8(..4) > 0
            && let Some(found) = self.out_of_variable(shape)
        {
            return found;
        }
        if size == 0 || self.rng.bool() { self.introduction(shape, size) } else { self.detour(shape, size - 1) }
    }

    /// A variable that has the shape, or holds it.
    fn out_of_variable(&mut self, wanted: &Shape) -> Option<Twins> {
        let reach = |(name, shape): &(String, Shape)| {
            let (mut text, mut shape) = (name.clone(), shape);
            while shape != wanted {
                (text, shape) = match shape {
                    List(item) => (format!("(List.hd {text})"), &**item),
                    Pair(part) => (format!("(first {text})"), &**part),
                    Thunk(result) => (format!("({text} ())"), &**result),
                    Record => (format!("{text}.poly"), &Identity),
                    _ => return None,
                };
            }
            Some(fill(&text, &[]))
        };
        self.rng.choice(self.scope.iter().filter_map(reach).collect::<Vec<_>>())
    }

    fn sum_or_use(&mut self, size: u32) -> Twins {
        if self.rng.u8(..5) < 2 {
            let operands = [(); 2].map(|()| self.expression(&Int, size.div_ceil(2)));
            return self.either_order("($ + $)", operands);
        }
        let mut used = match self.rng.choice(&self.scope).filter(|_| self.rng.u8(..5) > 0) {
            Some((_, shape)) => shape.clone(),
            None => self.shape(1),
        };
        let uses: &[&str] = loop {
            used = match &used {
                Int => break &["$"],
                Identity => break &["(twoUses $)", "(onInt $)", "(onBool $)", "($ 1)", "(if $ true then 1 else 0)"],
                Number => {
                    break &[
                        "($ + 1)",
                        "(Nat.toInt $)",
                        "(case $ of 0 => 1 | _ => 2 end)",
                        "(case $ of Zero => 1 | Succ _ => 2 end)",
                    ];
                }
                Record if self.rng.u8(..4) == 0 => Identity,
                Record => break &["($.x)", "($.y)", "(ofWide $)"],
                Indexed => break &["(ofInt $)", "(case $ of I n => n end)", "(case $ of I n => n | _ => 0 end)"],
                Package => break &["(ofPackage $)", "(let val ([_], n) = $ in Nat.toInt n end)"],
                List(item) if **item == Identity && self.rng.bool() => {
                    break &["(polymorphicItems $)", "(intItems $)", "(boolItems $)"];
                }
                List(inner) | Pair(inner) | Thunk(inner) => (**inner).clone(),
            };
        };
        let template = uses[self.rng.usize(..uses.len())];
        fill(template, &[self.expression(&used, size - 1)])
    }

    fn introduction(&mut self, shape: &Shape, size: u32) -> Twins {
        let size = size.saturating_sub(1);
        match shape {
            Int => self.pick(&["1"]),
            Identity => self.pick(&["id", "id", "written", "written", "(fn x => x)", "increment", "(List.hd ids)"]),
            Number => self.pick(&["0", "0", "2", "Zero"]),
            Record => self.pick(&["wide", "wide", "(Narrow {x = 1})"]),
            Indexed => self.pick(&["(I 1)", "(I 1)", "(B true)"]),
            Package => self.pick(&["package", "([z], Zero)"]),
            List(item) => match self.rng.u8(..6) {
                0 => self.pick(if **item == Identity { &["ids", "[]"] } else { &["[]"] }),
                1 => {
                    let items = [(); 2].map(|()| self.expression(item, size / 2));
                    self.either_order("#[$, $]", items)
                }
                2 => fill("($ :: $)", &[self.expression(item, size / 2), self.expression(shape, size / 2)]),
                3 => fill("#[$]", &[self.expression(item, size)]),
                _ => fill("(single $)", &[self.expression(item, size)]),
            },
            Pair(part) => fill("($, 1)", &[self.expression(part, size)]),
            Thunk(result) => fill("(fn () => $)", &[self.expression(result, size)]),
        }
    }

    /// An expression of the shape, reached through something that keeps shapes.
    fn detour(&mut self, shape: &Shape, size: u32) -> Twins {
        match self.rng.u8(..12) {
            0 => fill("(id $)", &[self.expression(shape, size)]),
            1 => fill("(List.hd $)", &[self.expression(&List(shape.clone().into()), size)]),
            2 => fill("(first $)", &[self.expression(&Pair(shape.clone().into()), size)]),
            form @ (3 | 4) => {
                let branches = [(); 2].map(|()| self.expression(shape, size / 2));
                self.either_order(if form == 3 { "(choose $ $)" } else { "(if true then $ else $)" }, branches)
            }
            form => {
                let bound = self.shape(1);
                let value = self.expression(&bound, size / 2);
                let [name, body] = self.binding(&bound, |this| this.expression(shape, size));
                match form {
                    5 => fill("((fn $ => $) $)", &[name, body, value]),
                    6 => fill("(apply (fn $ => $) $)", &[name, body, value]),
                    7 => fill("(let fun local $ = $ in local $ end)", &[name, body, value]),
                    _ => fill("(let val $ = $ in $ end)", &[name, value, body]),
                }
            }
        }
    }

    /// Uses of one variable, added up: a parameter, or one that a `let` binds.
    pub fn uses_of_a_variable(&mut self, size: u32) -> Twins {
        let bound = self.shape(2);
        let value = self.expression(&bound, size / 2);
        let [name, body] = self.binding(&bound, |this| {
            let operands = [(); 2].map(|()| this.expression(&Int, size));
            this.either_order("($ + $)", operands)
        });
        match self.rng.u8(..3) {
            0 => fill("(fn $ => $)", &[name, body]),
            _ => fill("(let val $ = $ in $ end)", &[name, value, body]),
        }
    }
}
