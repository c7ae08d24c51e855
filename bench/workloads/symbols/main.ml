(* The OCaml peer of main.lfml. The functors keep polymorphic comparison out of both tables. *)

module Names = Hashtbl.Make (struct
  type t = string

  let equal = String.equal
  let hash = Hashtbl.hash
end)

module Scope = Map.Make (Int)

let text = Input.read ()
let names = Names.create 16
let rec end_of_name at = if text.[at] = ' ' then at else end_of_name (at + 1)

let intern start stop =
  let name = String.sub text start (stop - start) in
  match Names.find_opt names name with
  | Some number -> number
  | None ->
      let number = Names.length names in
      Names.add names name number;
      number

let rec scan at scope outer unbound total =
  if at = String.length text then (unbound, total)
  else
    match (text.[at], outer) with
    | '{', _ -> scan (at + 1) scope (scope :: outer) unbound total
    | '}', enclosing :: rest -> scan (at + 1) enclosing rest unbound total
    | '+', _ ->
        let stop = end_of_name at in
        scan (stop + 1) (Scope.add (intern (at + 1) stop) at scope) outer unbound total
    | _ -> (
        let stop = end_of_name at in
        match Scope.find_opt (intern at stop) scope with
        | Some place -> scan (stop + 1) scope outer unbound (((total * 31) + place) land 0xfffffff)
        | None -> scan (stop + 1) scope outer (unbound + 1) total)

let () =
  let unbound, total = scan 0 Scope.empty [] 0 0 in
  List.iter (fun number -> Input.print_line (string_of_int number)) [ Names.length names; unbound; total ]
