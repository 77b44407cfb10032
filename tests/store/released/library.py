"""Studies of a plain function and of an adapter of the user's own, from Python."""

from model import Margin, margin

import fracrel as fr

inputs = fr.Inputs({"r": fr.Normal(mean=7, std=0.6), "s": fr.Normal(mean=4, std=0.8)})
for solver in margin, Margin(load="s"):
    print(fr.estimate(solver, inputs, "form", store="library.study").new_calls)
