(* The algorithm of examples/stlc/main.lfml, unverified. Checker.v extracts to the same interface. *)

type tp = Unit | Arrow of tp * tp
type exp = Triv | Var of int | Lam of tp * exp | App of exp * exp

exception Ill_typed

let rec same one other =
  match (one, other) with
  | Unit, Unit -> true
  | Arrow (a, b), Arrow (c, d) -> same a c && same b d
  | _ -> false

let rec lookup context index =
  match context with
  | [] -> raise_notrace Ill_typed
  | tp :: outer -> if index = 0 then tp else lookup outer (index - 1)

let rec check context = function
  | Triv -> Unit
  | Var index -> lookup context index
  | Lam (domain, body) -> Arrow (domain, check (domain :: context) body)
  | App (f, x) -> (
      let tp = check context f in
      let actual = check context x in
      match tp with Arrow (domain, range) when same domain actual -> range | _ -> raise_notrace Ill_typed)

let type_of term = try Some (check [] term) with Ill_typed -> None
