(* The OCaml peer of main.lfml. *)

type tree = Leaf | Node of tree * tree

let rec make depth = if depth = 0 then Node (Leaf, Leaf) else Node (make (depth - 1), make (depth - 1))
let rec count = function Leaf -> 0 | Node (left, right) -> 1 + count left + count right
let rec repeat times depth total = if times = 0 then total else repeat (times - 1) depth (total + count (make depth))

let () =
  let deepest = int_of_string (Input.read ()) in
  let lasting = make deepest in
  let rec from depth =
    if depth <= deepest then (
      Input.print_line (string_of_int (repeat (16 lsl (deepest - depth)) depth 0));
      from (depth + 2))
  in
  from 4;
  Input.print_line (string_of_int (count lasting))
