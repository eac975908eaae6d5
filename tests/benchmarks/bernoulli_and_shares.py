"""Times the Bernoulli models and the component shares on 500 simulated weeks, cold and resumed.

python -m tests.benchmarks.bernoulli_and_shares
"""

import time
from statistics import median

import numpy as np

import faultcast

WEEKS = np.arange(500)
RATES = {
    "falling": 30 * np.exp(-WEEKS / 200),
    "flat": np.full(500, 10),
    "rising": 1 + WEEKS / 20,
    "hump": WEEKS * np.exp(-WEEKS / 100),
}
MODELS = (
    "weibull",
    "bernoulli",
    "bernoulli-negative-binomial",
    "bernoulli-weibull",
    "component-shares",
)


def counts_of(parts):
    return faultcast.Counts(parts.sum(1), components={str(i): p for i, p in enumerate(parts.T)})


def milliseconds(name, data, start):
    times = []
    for _ in range(21):
        began = time.process_time()
        faultcast.fit(name, data, start=start)
        times.append(time.process_time() - began)
    return 1000 * median(times)


def main():
    random = np.random.default_rng(1)
    for shape, rate in RATES.items():
        parts = random.poisson(np.outer(rate, np.arange(1, 11) / 55))
        data, earlier = counts_of(parts), counts_of(parts[:-1])
        for name in MODELS:
            cold = milliseconds(name, data, None)
            warm = milliseconds(name, data, faultcast.fit(name, earlier))
            print(f"{shape:8} {name:28} {cold:5.1f} ms cold, {warm / cold:.0%} of it resumed")


if __name__ == "__main__":
    main()
