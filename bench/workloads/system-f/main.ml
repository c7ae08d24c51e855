(* The OCaml peer of examples/system-f. *)

type tp = One | Type_var of int | Arrow of tp * tp | All of tp
type exp = Triv | Var of int | Lam of tp * exp | App of exp * exp | Type_lam of exp | Type_app of exp * tp

(* Parsing *)

let text = Input.read ()
let size = String.length text
let cursor = ref 0
let[@inline] peek at = if at < size then String.unsafe_get text at else '\000'

let[@inline never] malformed () =
  Printf.eprintf "syntax error at byte %d\n" !cursor;
  exit 2

let rec end_of_line at = if at < size && peek at <> '\n' && peek at <> '\r' then end_of_line (at + 1) else at

let rec skip at =
  match peek at with ' ' | '\t' .. '\r' -> skip (at + 1) | '#' -> skip (end_of_line at) | _ -> cursor := at

let[@inline] accept mark = peek !cursor = mark && (skip (!cursor + 1); true)
let[@inline] accept_pair first second = peek !cursor = first && peek (!cursor + 1) = second && (skip (!cursor + 2); true)
let[@inline] expect mark = if not (accept mark) then malformed ()
let[@inline] is_name_part = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' | '\'' -> true | _ -> false
let rec end_of_name at = if is_name_part (peek at) then end_of_name (at + 1) else at

let parse_name () =
  let start = !cursor in
  let stop = end_of_name start in
  if stop = start then malformed () else skip stop;
  String.sub text start (stop - start)

let parse_type_binder () =
  match parse_name () with
  | "unit" | "forall" -> malformed ()
  | name ->
      expect '.';
      name

let rec resolve name index = function
  | [] -> malformed ()
  | bound :: outer -> if String.equal name bound then index else resolve name (index + 1) outer

let rec parse_type types =
  if accept '(' then (
    let inner = parse_type types in
    expect ')';
    parse_arrow types inner)
  else
    match parse_name () with
    | "unit" -> parse_arrow types One
    | "forall" -> All (parse_type (parse_type_binder () :: types))
    | name -> parse_arrow types (Type_var (resolve name 0 types))

and parse_arrow types domain = if accept_pair '-' '>' then Arrow (domain, parse_type types) else domain

let rec parse_term types terms =
  if accept '\\' then (
    let name = parse_name () in
    expect ':';
    let domain = parse_type types in
    expect '.';
    Lam (domain, parse_term types (name :: terms)))
  else if accept_pair '/' '\\' then Type_lam (parse_term (parse_type_binder () :: types) terms)
  else parse_arguments types terms (parse_atom types terms)

and parse_arguments types terms f =
  if accept '[' then (
    let argument = parse_type types in
    expect ']';
    parse_arguments types terms (Type_app (f, argument)))
  else if peek !cursor = '(' || is_name_part (peek !cursor) then
    parse_arguments types terms (App (f, parse_atom types terms))
  else f

and parse_atom types terms =
  if not (accept '(') then Var (resolve (parse_name ()) 0 terms)
  else if accept ')' then Triv
  else
    let inner = parse_term types terms in
    expect ')';
    inner

(* Substitution *)

type substitution = Shift of int | Replace of tp | Under of substitution

let rec substitute change = function
  | One -> One
  | Type_var index -> image change index 0
  | Arrow (domain, range) -> Arrow (substitute change domain, substitute change range)
  | All body -> All (substitute (Under change) body)

and image change index passed =
  match change with
  | Shift distance -> Type_var (index + distance + passed)
  | Replace argument -> if index = 0 then shift passed argument else Type_var (index - 1 + passed)
  | Under change -> if index = 0 then Type_var passed else image change (index - 1) (passed + 1)

and shift distance tp = if distance = 0 then tp else substitute (Shift distance) tp

(* Checking *)

type context = Empty | Bind_term of tp * context | Bind_type of context

exception Ill_typed

let rec same one other =
  match (one, other) with
  | One, One -> true
  | Type_var i, Type_var j -> i = j
  | Arrow (a, b), Arrow (c, d) -> same a c && same b d
  | All a, All b -> same a b
  | _ -> false

let rec lookup context index passed =
  match context with
  | Empty -> raise_notrace Ill_typed
  | Bind_type outer -> lookup outer index (passed + 1)
  | Bind_term (tp, outer) -> if index = 0 then shift passed tp else lookup outer (index - 1) passed

let rec check context = function
  | Triv -> One
  | Var index -> lookup context index 0
  | Lam (domain, body) -> Arrow (domain, check (Bind_term (domain, context)) body)
  | App (f, x) -> (
      match check context f with
      | Arrow (domain, range) when same domain (check context x) -> range
      | _ -> raise_notrace Ill_typed)
  | Type_lam body -> All (check (Bind_type context) body)
  | Type_app (f, argument) -> (
      match check context f with All body -> substitute (Replace argument) body | _ -> raise_notrace Ill_typed)

(* Printing *)

let output = Buffer.create 65536
let add = Buffer.add_string output

let flush_output () =
  Buffer.output_buffer stdout output;
  Buffer.clear output

let print_name depth =
  Buffer.add_char output (Char.unsafe_chr (Char.code 'a' + (depth mod 26)));
  if depth >= 26 then add (string_of_int (depth / 26))

let rec print_type depth = function
  | One -> add "unit"
  | Type_var index -> print_name (depth - index - 1)
  | Arrow (((One | Type_var _) as domain), range) -> print_type depth domain; add " -> "; print_type depth range
  | Arrow (domain, range) -> add "("; print_type depth domain; add ") -> "; print_type depth range
  | All body -> add "forall "; print_name depth; add ". "; print_type (depth + 1) body

let () =
  let status = ref 0 in
  skip 0;
  while !cursor < size do
    let term = parse_term [] [] in
    expect ';';
    (match check Empty term with
    | tp -> print_type 0 tp
    | exception Ill_typed -> add "ill-typed"; status := 1);
    Buffer.add_char output '\n';
    if Buffer.length output > 60000 then flush_output ()
  done;
  flush_output ();
  exit !status
