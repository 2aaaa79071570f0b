"""An American put by implicit Euler steps, each a sparse LCP. Draws its value and where to exercise it.

    python3 american_put.py [PICTURE]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse

import orthant

STRIKE, RATE, VOLATILITY, YEARS, STEPS = 100, 0.05, 0.3, 1, 200

prices = np.linspace(0, 3 * STRIKE, 1201)
payoff = np.maximum(STRIKE - prices, 0)

# Black and Scholes's operator, by central differences.
node = np.arange(prices.size)
diffusion, drift = (VOLATILITY * node) ** 2 / 2, RATE * node / 2
operator = scipy.sparse.diags([(drift - diffusion)[1:], 2 * diffusion + RATE, -(diffusion + drift)[:-1]], [-1, 0, 1])

# The value is at least the payoff, and obeys the equation wherever it is more.
step = orthant.Lcp(scipy.sparse.identity(prices.size) + YEARS / STEPS * operator, -payoff, lower=payoff)
solver = orthant.Solver()
value, boundary = payoff, []
for _ in range(STEPS):
    step.q = -value
    result = solver.solve(step, value)
    if not result.solved:
        sys.exit(str(result))
    value = result.x
    boundary.append(prices[(value == payoff) & (payoff > 0)].max())
print(f"At the money, the put is worth {np.interp(STRIKE, prices, value):.2f}")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), constrained_layout=True)
left.plot(prices, value, label="value")
left.plot(prices, payoff, "--", label="payoff")
left.set(xlabel="price of the share", xlim=(50, 170), ylim=(0, 50))
left.legend()
right.plot(np.linspace(YEARS / STEPS, YEARS, STEPS), boundary)
right.set(xlabel="years to expiry", ylabel="exercise below this price")
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=80)
else:
    plt.show()
