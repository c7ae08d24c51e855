(* Linked into every OCaml peer. *)

(* The whole of the file that the first argument names. *)
let read () =
  let channel = open_in_bin Sys.argv.(1) in
  really_input_string channel (in_channel_length channel)

(* Unlike print_endline, this does not flush. *)
let print_line text =
  print_string text;
  print_char '\n'
