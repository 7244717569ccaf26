"""Infinite and long finite families of branches (docs/proofs.md, 1.4 and 11).

Only a kind imports from here. The rest of the kernel sees a family through `operators/sums.py`.

                                    any k       k = a, ..., b     k = a, a + 1, ...
    the typed branch                family      finite            infinite
    signs and side conditions       members     finite_members    tail_members
    the term, a sum over k          index_sum   finite_sum        tail

A tail is written as a sum of c_k F(1/k) by `asymptotics` and `exponentials`. `factors` bounds the
c_k, `discs` bounds F, and `quadrature` gives the error of a finite rule. `continued` bounds a sum
that diverges, and `translates` is a faster sum for continued fractions. `interleaving` proves
images apart, and `moebius_pieces` makes a family from the pieces of a forward map.
"""
