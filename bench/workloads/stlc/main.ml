(* The OCaml peer of examples/stlc. The position is a mutable cursor, since OCaml would allocate a returned pair. *)

open Checker

type scope = Outermost | Binder of int * int * scope

let text = Input.read ()
let size = String.length text
let cursor = ref 0
let[@inline] peek at = if at < size then String.unsafe_get text at else '\000'

let[@inline never] malformed at =
  Printf.eprintf "syntax error at byte %d\n" at;
  exit 2

let rec end_of_line at = if at < size && peek at <> '\n' && peek at <> '\r' then end_of_line (at + 1) else at

let rec skip at =
  let c = peek at in
  if c > '#' then cursor := at
  else if c = ' ' || (c >= '\t' && c <= '\r') then skip (at + 1)
  else if c = '#' then skip (end_of_line at)
  else cursor := at

let[@inline] expect mark = if peek !cursor = mark then skip (!cursor + 1) else malformed !cursor

let[@inline] is_name_part c =
  if c >= 'a' then c <= 'z' else if c >= 'A' then c <= 'Z' || c = '_' else if c >= '0' then c <= '9' else c = '\''

(* Packs the last nine characters of a name into an integer, and leaves the cursor at the name's end. *)
let rec pack at key =
  let c = peek at in
  if is_name_part c then pack (at + 1) ((key lsl 7) lor Char.code c)
  else (
    cursor := at;
    key)

let rec same_name one other =
  if is_name_part (peek one) then peek one = peek other && same_name (one + 1) (other + 1)
  else not (is_name_part (peek other))

let[@inline] is_unit at =
  peek at = 'u' && peek (at + 1) = 'n' && peek (at + 2) = 'i' && peek (at + 3) = 't' && not (is_name_part (peek (at + 4)))

let rec parse_type () =
  let domain = parse_type_atom () in
  let at = !cursor in
  if peek at = '-' && peek (at + 1) = '>' then (
    skip (at + 2);
    Arrow (domain, parse_type ()))
  else domain

and parse_type_atom () =
  let start = !cursor in
  if peek start = '(' then (
    skip (start + 1);
    let inner = parse_type () in
    expect ')';
    inner)
  else if is_unit start then (
    skip (start + 4);
    Unit)
  else malformed start

let rec resolve scope (key : int) start stop index =
  match scope with
  | Outermost -> malformed start
  | Binder (bound, at, outer) ->
      if key = bound && (stop - start <= 8 || same_name start at) then index else resolve outer key start stop (index + 1)

let rec parse_term scope =
  if peek !cursor = '\\' then (
    skip (!cursor + 1);
    parse_function scope)
  else parse_arguments scope (parse_atom scope)

and parse_function scope =
  let start = !cursor in
  let key = pack start 0 in
  if !cursor = start then malformed start else skip !cursor;
  expect ':';
  let domain = parse_type () in
  expect '.';
  Lam (domain, parse_term (Binder (key, start, scope)))

and parse_arguments scope f =
  let c = peek !cursor in
  if c = '(' || is_name_part c then parse_arguments scope (App (f, parse_atom scope)) else f

and parse_atom scope =
  let start = !cursor in
  if peek start = '(' then (
    skip (start + 1);
    let inner = if peek !cursor = ')' then Triv else parse_term scope in
    expect ')';
    inner)
  else
    let key = pack start 0 in
    let stop = !cursor in
    let index = if stop = start then malformed start else resolve scope key start stop 0 in
    skip stop;
    Var index

(* A Buffer is several times faster than a channel for short strings. *)
let output = Buffer.create 65536

let flush_output () =
  Buffer.output_buffer stdout output;
  Buffer.clear output

let rec print_type = function
  | Unit -> Buffer.add_string output "unit"
  | Arrow (Unit, range) ->
      Buffer.add_string output "unit -> ";
      print_type range
  | Arrow (domain, range) ->
      Buffer.add_char output '(';
      print_type domain;
      Buffer.add_string output ") -> ";
      print_type range

let () =
  let status = ref 0 in
  skip 0;
  while !cursor < size do
    let term = parse_term Outermost in
    expect ';';
    (match type_of term with
    | Some tp -> print_type tp
    | None ->
        Buffer.add_string output "ill-typed";
        status := 1);
    Buffer.add_char output '\n';
    if Buffer.length output > 60000 then flush_output ()
  done;
  flush_output ();
  exit !status
