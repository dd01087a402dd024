; Two processes share a lock by drawing tickets. Can both hold it at once?
(set-logic QF_LIA)
; The next ticket, the one that is being served, and for each process its ticket and its place:
; 0 idle, 1 waiting, 2 holding the lock.
(declare-const s0 Int) (declare-const s1 Int)
(declare-const s2 Int) (declare-const s3 Int)
(declare-const s4 Int) (declare-const s5 Int)
(declare-const n0 Int) (declare-const n1 Int)
(declare-const n2 Int) (declare-const n3 Int)
(declare-const n4 Int) (declare-const n5 Int)
(declare-const first Bool)

(define-fun moves ((ticket Int) (place Int) (new-ticket Int) (new-place Int)) Bool
  (or (and (= place 0) (= new-place 1) (= new-ticket s0) (= n0 (+ s0 1)) (= n1 s1))
      (and (= place 1) (= ticket s1) (= new-place 2) (= new-ticket ticket) (= n0 s0) (= n1 s1))
      (and (= place 2) (= new-place 0) (= new-ticket ticket) (= n0 s0) (= n1 (+ s1 1)))))

(assert (! (and (= s0 s1) (= s3 0) (= s5 0)) :named init))
(assert (! (ite first (and (moves s2 s3 n2 n3) (= n4 s4) (= n5 s5))
                      (and (moves s4 s5 n4 n5) (= n2 s2) (= n3 s3))) :named step))
(assert (! (and (= s3 2) (= s5 2)) :named bad))
