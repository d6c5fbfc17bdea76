"""Vazquez: with large hubs, mean incidence grows like a power of time."""

import matplotlib.pyplot as plt
import numpy as np

import epinetcore as enc

times = np.linspace(0, 10, 201)
mean = enc.mean_incidence("power-law:n=10000,exponent=2.3", enc.SI(1), times, runs=500, seed=1)
fit = enc.fitting.fit_polynomial_growth(mean.t, mean.incidence)
print(fit)
print(enc.fitting.exponential_or_polynomial(mean.t, mean.incidence, generation_time=1))

ax = mean.plot()
ax.plot(mean.t, fit.curve(mean.t), "k--", label=f"fit, D = {fit.depth:.1f}")
ax.legend()
plt.savefig("polynomial_growth.png")
