(* The OCaml peer of main.lfml. *)

exception Dead_end

let rec check column distance = function
  | [] -> ()
  | other :: rest ->
      if other = column || other = column + distance || other = column - distance then raise_notrace Dead_end
      else check column (distance + 1) rest

let rec place board row queens =
  if row = String.length board then queens
  else attempt board row queens (Char.code board.[row] - Char.code 'a') (String.length board)

and attempt board row queens column untried =
  if untried = 0 then raise_notrace Dead_end
  else
    try
      check column 1 queens;
      place board (row + 1) (column :: queens)
    with Dead_end -> attempt board row queens (if column + 1 = String.length board then 0 else column + 1) (untried - 1)

let solve board =
  List.iter (fun column -> print_char (Char.chr (Char.code 'a' + column))) (place board 0 []);
  print_char '\n'

let () = List.iter solve (String.split_on_char '\n' (Input.read ()))
