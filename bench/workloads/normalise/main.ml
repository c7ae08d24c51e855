(* The OCaml peer of main.lfml. *)

type term = Var of int | Lam of term | App of term * term
type value = Function of (value -> value) | Level of int | Stuck of value * value

let rec parse text cursor =
  let c = text.[!cursor] in
  incr cursor;
  match c with
  | 'L' -> Lam (parse text cursor)
  | 'A' ->
      let f = parse text cursor in
      App (f, parse text cursor)
  | _ -> Var (Char.code c - Char.code 'a')

let rec lookup env index =
  match env with
  | [] -> raise Not_found
  | value :: rest -> if index = 0 then value else lookup rest (index - 1)

let[@inline] apply head argument =
  match head with Function body -> body argument | _ -> Stuck (head, argument)

let rec eval env = function
  | Var index -> lookup env index
  | Lam body -> Function (fun value -> eval (value :: env) body)
  | App (f, x) ->
      let f = eval env f in
      apply f (eval env x)

let rec quote depth = function
  | Function body -> Lam (quote (depth + 1) (body (Level depth)))
  | Level level -> Var (depth - level - 1)
  | Stuck (f, x) ->
      let f = quote depth f in
      App (f, quote depth x)

let mix total code = ((total * 31) + code) land 0xfffffff

let rec checksum total = function
  | Var index -> mix total (index + 2)
  | Lam body -> checksum (mix total 0) body
  | App (f, x) -> checksum (checksum (mix total 1) f) x

let () =
  let text = Input.read () in
  let cursor = ref 0 in
  while !cursor < String.length text do
    Input.print_line (string_of_int (checksum 0 (quote 0 (eval [] (parse text cursor)))));
    incr cursor
  done
