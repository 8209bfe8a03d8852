"""Near-optimal alternatives: the plans within a slack of the optimum, seen in a few dimensions.

Those plans project onto a region, and mapping a projection is a problem with several objectives
(Löhne and Weißing, 2016). So the search of the weights serves, with its proofs.

The result is a `Record` whose program has the objective first and then the dimensions, and whose
first cap is the worst value that counts as near-optimal. Its proofs have weights of either sign,
and hold for the plans within that cap. Each of its rays has one entry, and marks a dimension that
has no end on that side. `region` reads such a record. `exploration` fills it with the ranges, and
`best` and `different` with a list of n plans.
"""
