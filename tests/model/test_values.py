import operator
from fractions import Fraction

from hypothesis import given, strategies as st

from verified.model.observer import Observer, current
from verified.model.values import Value, symbolic
from verified.terms import evaluation
from verified.terms.language import REAL, variable


def ratio(one, other):
    try:
        return one / other
    except ZeroDivisionError:
        return one**2


numbers = st.fractions(-4, 4, max_denominator=3)
leaves = st.sampled_from("xyz") | numbers
trees = st.recursive(
    leaves,
    lambda inner: (
        st.tuples(
            st.sampled_from([operator.add, operator.sub, operator.mul, ratio, max, min]),
            inner,
            inner,
        )
        | st.tuples(st.sampled_from([operator.neg, abs]), inner)
        | st.tuples(st.just(operator.mul), numbers, inner)
        | st.tuples(st.just(operator.truediv), inner, numbers.filter(bool))
    ),
    max_leaves=8,
)
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


class At(Observer):
    def __init__(self, point):
        self.point = point

    def number(self, value):
        if type(value) is not Value:
            return Fraction(value)
        return Fraction(self.truth(value._term), self.truth(value._over))

    def truth(self, term):
        return evaluation.evaluate(term, lambda unknown: self.point[unknown.data[0]])


def evaluate(tree, names):
    if isinstance(tree, tuple):
        return tree[0](*(evaluate(each, names) for each in tree[1:]))
    return names.get(tree, tree)


@given(trees, trees, st.fixed_dictionaries(dict.fromkeys("xyz", numbers)))
def test_symbolic_arithmetic_is_concrete_arithmetic(one, other, point):
    observer, symbols = At(point), {name: symbolic(variable(REAL, name)) for name in point}
    token = current.set(observer)
    try:
        left, right = evaluate(one, symbols), evaluate(other, symbols)
        answers = [bool(compare(left, right)) for compare in COMPARISONS]
    finally:
        current.reset(token)
    assert observer.number(left) == evaluate(one, point)
    assert answers == [each(evaluate(one, point), evaluate(other, point)) for each in COMPARISONS]
