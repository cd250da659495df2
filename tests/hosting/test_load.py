"""Twenty visitors at once. benchmarks/load.py goes on for longer, and prints the memory round by round."""

from tests.hosting import crowd
from tests.servers import wait_for

ROUNDS = 3


def test_twenty_visitors_meet_no_error_lose_no_run_and_leave_memory_level(site, browser):
    services = [site.web, *site.workers]
    script = crowd.record(browser, site.web.address)
    logged = [len(service.log) for service in services]
    runs, memory = set(), []
    for number in range(ROUNDS):
        runs |= {run for run, _ in crowd.one_round(site.web.address, script, number)}
        memory.append(crowd.megabytes(services))

    assert len(runs) == ROUNDS * (crowd.VISITORS * 3 // 4 + 1)
    wait_for(lambda: all(map(site.cluster.outcomes, runs)))
    assert all(site.cluster.outcomes(run) == ["finished"] for run in runs)
    news = [line for service, old in zip(services, logged, strict=True) for line in service.log[old:].splitlines()]
    assert [line for line in news if " INFO " not in line] == []
    assert memory[-1] < 1.15 * memory[0], memory
