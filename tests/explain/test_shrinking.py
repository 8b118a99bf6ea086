import random

import pytest

from fzn_multiset.explain.shrinking import Conflict, Verdict


@pytest.mark.parametrize("expects_few", [False, True])
def test_hard_questions_are_put_off_and_then_settled(expects_few):
    for seed in range(100):
        rng = random.Random(seed)
        conflicts = [set(rng.sample(range(40), rng.randint(1, 6))) for _ in range(3)]

        def judge(members, seconds, conflicts=conflicts):
            if random.Random(str(members)).choice([0, 0, 3, 50]) > seconds:
                return Verdict.OUT_OF_TIME
            return Verdict.CONFLICT if any(each <= set(members) for each in conflicts) else Verdict.SOLUTION

        conflict = Conflict(range(40), judge)
        conflict.sweep(1, expects_few=expects_few)
        conflict.settle(1)
        found = set(conflict.members)
        assert found == conflict.needed and found in conflicts
        assert not any(each < found for each in conflicts)


def test_a_few_among_many_take_few_questions():
    questions = []

    def judge(members, _):
        questions.append(members)
        return Verdict.CONFLICT if {17, 4000, 9001} <= set(members) else Verdict.SOLUTION

    conflict = Conflict(range(10_000), judge)
    conflict.sweep(1, expects_few=True)
    assert conflict.members == [17, 4000, 9001] and len(questions) < 120
