"""The least norm in an ideal, which in a totally real field is its least product distance."""

from ldpclat.fields.ideals import PrimeIdeal
from ldpclat.fields.pari import Gen, using_pari

# These keep the class group and the list of ideals to about a second.
_MAX_CLASS_GROUP_DISCRIMINANT = 10**25
_NORM_BOUNDS = (1, 32, 1024)


def least_norm_ratio(nf: Gen, ideal: PrimeIdeal) -> int | None:
    """min |N(α)| / N(P) over the nonzero α in P, or None if it is out of reach.

    Each α gives an integral ideal J = (α)/P, so this is the least norm of a J for which PJ is
    principal. That no smaller J will do rests on GRH, as PARI's class group does.
    """
    if ideal.f == len(ideal.basis):
        return 1
    with using_pari(interruptible=True) as pari:
        if abs(int(nf[2])) > _MAX_CLASS_GROUP_DISCRIMINANT:
            return None
        bnf = pari.bnfinit(nf)
        size = len(ideal.basis)
        prime = pari.mathnf(pari.matrix(size, size, ideal.basis.T.ravel().tolist()))
        tried = 0
        for bound in _NORM_BOUNDS:
            by_norm = list(pari.ideallist(nf, bound))
            for norm in range(tried + 1, bound + 1):
                for cofactor in by_norm[norm - 1]:
                    exponents = pari.bnfisprincipal(bnf, pari.idealmul(nf, prime, cofactor), 0)
                    if all(exponent == 0 for exponent in exponents):
                        return norm
            tried = bound
    return None
