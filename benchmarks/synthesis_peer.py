"""humanleague's side of `benchmarks.synthesis`. It runs in the peer's own environment, and imports nothing of ours."""

import json
import sys
import time

import humanleague
import numpy as np


def main(path: str, repeats: int) -> None:
    tables = np.load(path)
    by_group, by_age, firsts = tables["by_group"], tables["by_age"], tables["firsts"]
    bands = [slice(first, end) for first, end in zip(firsts, [*firsts[1:], by_age.shape[-1]], strict=True)]
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        people = np.zeros((*by_group.shape[:3], by_age.shape[-1]), dtype=np.int64)
        # One small table for each area, sex and band, as Lomax and Smith call it.
        for area, sex, band in np.ndindex(len(by_group), 2, len(bands)):
            groups, ages = by_group[area, :, sex, band], by_age[area, sex, bands[band]]
            if len(ages) == 1:
                people[area, :, sex, bands[band]] = groups[:, None]
            elif ages.any():
                people[area, :, sex, bands[band]] = humanleague.qis([[0], [1]], [groups.copy(), ages.copy()])[0]
        seconds.append(time.process_time() - began)
    np.save(path.replace(".npz", "-people.npy"), people)
    print(json.dumps({"version": humanleague.__version__, "seconds": float(np.median(seconds))}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
