"""The equations of the two activation rules, read plainly. `near` maps a vertex to its neighbours."""

# Three clusters of three. From the probe (?, ?, 0), sum-of-sum with gamma = 1 never settles.
OSCILLATING = [(0, 0, 0), (1, 1, 0), (2, 1, 0), (0, 2, 0)]


def plain_sum_of_max(near, parts, active):
    while True:
        senders = [active.intersection(part) for part in parts]
        after = {v for v in active if sum(not near[v].isdisjoint(some) for some in senders) == len(parts) - 1}
        if after == active:
            return active
        active = after


def plain_sum_of_sum(near, parts, active, gamma, iterations):
    """The last state, the first iteration that brought a state back (or the last), and the period."""
    states = [active]
    for _ in range(iterations):
        score = {v: gamma * (v in states[-1]) + len(near[v] & states[-1]) for v in near}
        tops = [max(map(score.get, part), default=None) for part in parts]
        states.append({v for part, top in zip(parts, tops, strict=True) for v in part if score[v] == top})
    for t, state in enumerate(states):
        if states.index(state) < t:
            return states[-1], t, t - states.index(state)
    return states[-1], iterations, None
