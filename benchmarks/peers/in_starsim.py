"""As starsim's own demographic modules are written: Bernoulli draws pick agents, and the Sim ages and removes them.

Its `Births` takes a crude rate and its `Pregnancy` adds gestation, so this model needs a module of its own. Common
random numbers are off, which its options name as the faster way.
"""

import numpy as np
import starsim as ss

from benchmarks.peers.model import OLD_AGE, OLDEST, Inputs, time_peer


class BirthsAndDeaths(ss.Demographics):
    def __init__(self, inputs: Inputs) -> None:
        super().__init__()
        self.inputs = inputs
        self.bears, self.is_boy, self.dies, self.newborn_dies = (ss.bernoulli(p=0) for _ in range(4))
        self.births = self.deaths = 0

    def init_post(self) -> None:
        super().init_post()
        sex, age = self.inputs.persons()
        self.sim.people.female[:] = sex == 0
        self.sim.people.age[:] = age

    def step(self) -> None:
        inputs, year, people = self.inputs, self.ti, self.sim.people
        female, age = people.female.values, np.minimum(people.age.values, OLDEST).astype(int)
        self.bears.set(p=inputs.fertility[year, age[female]])
        births = len(self.bears.filter(people.female.uids))
        self.dies.set(p=inputs.mortality[year][(~female).astype(int), age])
        dead = self.dies.filter()

        newborn = people.grow(births)
        self.is_boy.set(p=inputs.boys[year])
        boy = self.is_boy.rvs(newborn)
        people.female[newborn] = ~boy
        people.age[newborn] = -1  # the Sim ages everyone at the step's end
        self.newborn_dies.set(p=inputs.newborn_mortality[year, boy.astype(int)])
        dead = dead.concatenate(self.newborn_dies.filter(newborn))
        people.request_death(dead)
        self.births += births
        self.deaths += len(dead)


def run(inputs: Inputs, seed: int) -> list[int]:
    # A Sim steps in its last year too.
    span = {"start": 2000, "stop": 2000 + inputs.years - 1, "dt": 1.0}
    agents = int(inputs.people.sum())
    sim = ss.Sim(n_agents=agents, demographics=BirthsAndDeaths(inputs), rand_seed=seed, verbose=0, **span)
    sim.run()
    module = sim.demographics[0]
    return [module.births, module.deaths, len(sim.people), (sim.people.age.values >= OLD_AGE).sum()]


if __name__ == "__main__":
    ss.options(crn=False)
    time_peer(run)
