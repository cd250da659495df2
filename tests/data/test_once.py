import threading
from concurrent.futures import ThreadPoolExecutor

from data.once import read_once


def test_one_input_is_read_once_and_holds_up_no_other():
    started, go_on, readings = threading.Event(), threading.Event(), []

    @read_once(kept=3)
    def read(name):
        readings.append(name)
        if name == "slow":
            started.set()
            assert go_on.wait(30)
        return name

    with ThreadPoolExecutor(2) as pool:
        slow = [pool.submit(read, "slow") for _ in range(2)]
        started.wait(30)
        assert read("quick") == "quick"
        go_on.set()
        assert [future.result() for future in slow] == ["slow", "slow"]
    assert readings == ["slow", "quick"]
