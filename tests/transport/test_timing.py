from primebook.transport.timing import Due, Liveness, RateLimit


def checks(liveness, quarters, last_sent):
    return [liveness.check(quarter / 4, last_sent) for quarter in quarters]


def test_a_heartbeat_is_due_after_a_second_and_a_timeout_after_three():
    assert checks(Liveness(0), range(1, 14), 0) == [Due.NOTHING] * 4 + [Due.HEARTBEAT] * 8 + [Due.SILENCE_TIMEOUT]


def test_any_sign_of_life_starts_the_silence_again():
    liveness = Liveness(0)
    checks(liveness, range(1, 13), 99)
    liveness.note_life()
    assert set(checks(liveness, range(13, 25), 99)) == {Due.NOTHING}


def test_a_stall_of_our_own_is_not_held_against_the_peer():
    assert Liveness(0).check(60, 60) is Due.NOTHING


def test_the_rate_limit_allows_one_seconds_burst_and_saves_up_no_more():
    rate = RateLimit(10, 0)
    assert [rate.spend(10), rate.spend(1), rate.refill(0.05), rate.refill(0.1)] == [True, False, False, True]
    assert [rate.refill(1000), rate.spend(10), rate.spend(1)] == [True, True, False]
