"""The general beam search, which adds a piece or two at a time.

It follows Libralesso and Fontan (2020), and knows defects, a sequence, rules for the cuts, several
sizes of sheet, either direction of the first cut, and stock that runs out. Every position here is
in a `Frame`, where the kerf is part of each size.

- **Moves** (`columns`, `openings`, `fitting`). A piece, or a pair, joins the open stack or opens a
  stack, a stripe or a sheet. Around a defect it moves along or up, or its stack or stripe opens
  further on. The far edges of the open stack and stripe stay loose, so they can step past a sliver
  or a defect.
- **Four pools** (`nodes`). Nodes with as many pieces compete only with those that have closed as
  much: nothing, the stack, the stripe or the sheet. A node is dropped if a better one has cut the
  same pieces from no more material.
- **The guide** (`guide`) is the evaluation function, which ranks the nodes of a pool.
- **The schedule** (`search`, `mixes`). A beam of width 1 gives the first plan. Then come narrow
  passes with varied prices, the widest passes that will end on time, and new endings for the best
  plan. If a pass has room for every node, a thorough one follows, which can prove the plan optimal.

The time limit and Ctrl-C wait for the first plan. A *column* is a part that the third stage cuts: a
piece with its waste, or a pair of pieces. A *path* is the nodes of one plan, from the root on.
"""
