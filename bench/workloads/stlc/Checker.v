(* The algorithm of examples/stlc/main.lfml, proved sound and extracted to OCaml with machine integers for indices. *)

Require Import List Bool Extraction ExtrOcamlBasic ExtrOcamlNatInt.

Inductive tp := Unit | Arrow (domain range : tp).
Inductive exp := Triv | Var (index : nat) | Lam (domain : tp) (body : exp) | App (f x : exp).

Inductive has_type : list tp -> exp -> tp -> Prop :=
  | of_triv G : has_type G Triv Unit
  | of_var G n A : nth_error G n = Some A -> has_type G (Var n) A
  | of_lam G A e B : has_type (A :: G) e B -> has_type G (Lam A e) (Arrow A B)
  | of_app G f x A B : has_type G f (Arrow A B) -> has_type G x A -> has_type G (App f x) B.

Fixpoint same (one other : tp) : bool :=
  match one, other with
  | Unit, Unit => true
  | Arrow a b, Arrow c d => same a c && same b d
  | _, _ => false
  end.

(* Unlike nth_error, this extracts to a loop that builds no closure. *)
Fixpoint lookup (context : list tp) (index : nat) : option tp :=
  match context with
  | nil => None
  | A :: outer => if Nat.eqb index 0 then Some A else lookup outer (Nat.pred index)
  end.

Fixpoint check (context : list tp) (term : exp) : option tp :=
  match term with
  | Triv => Some Unit
  | Var index => lookup context index
  | Lam A body => match check (A :: context) body with Some B => Some (Arrow A B) | None => None end
  | App f x =>
      match check context f, check context x with
      | Some (Arrow A B), Some actual => if same A actual then Some B else None
      | _, _ => None
      end
  end.

Definition type_of := check nil.

Lemma same_sound : forall one other, same one other = true -> one = other.
Proof.
  induction one; destruct other; simpl; try congruence.
  rewrite andb_true_iff. intros [? ?]. f_equal; auto.
Qed.

Lemma lookup_correct : forall context index, lookup context index = nth_error context index.
Proof. induction context; destruct index; simpl; auto. Qed.

Theorem check_sound : forall term context A, check context term = Some A -> has_type context term A.
Proof.
  induction term; simpl; intros context A checked.
  - inversion checked. constructor.
  - constructor. rewrite <- lookup_correct. assumption.
  - destruct (check (domain :: context) term) eqn:?; inversion checked. constructor. auto.
  - destruct (check context term1) as [[|expected range]|] eqn:?; try discriminate.
    destruct (check context term2) as [actual|] eqn:?; try discriminate.
    destruct (same expected actual) eqn:equal; inversion checked.
    apply same_sound in equal. subst. econstructor; eauto.
Qed.

Extract Inlined Constant Nat.eqb => "Stdlib.Int.equal".
Extract Inlined Constant Nat.pred => "(fun (n : int) -> if n > 0 then n - 1 else 0)".
Extraction "checker.ml" type_of.
