"""Every constant that tunes the search. None can make an answer wrong, only slower.

Work is counted in steps, and never in seconds, so that an answer does not depend on the machine.
A step is one membership looked at once, which takes a nanosecond or a few.
"""

# The most steps in one call of a kernel. Ctrl-C and the deadline are seen between calls.
STEPS_PER_CALL = 100_000_000
# The items that COMP sifts at once, so that its second look finds their draws in the cache.
COMP_BLOCK = 1024
# COMP starts from the pools that are not negative if they hold under this share of the draws.
COMP_POOL_SHARE = 0.3
# Looking for domination is quadratic in the pool sizes, so it stops after this many steps.
DOMINATION_STEPS = 100_000_000

# The most tests in a component for the bit-set search, which cannot take more than 64.
BIT_SEARCH_TESTS = 40
# The steps after which the bit-set search leaves a component to the tree search.
BIT_SEARCH_STEPS = 200_000

# The steps that the fast path gives the tree search, in all and for each membership, and the nodes
# that its stack may hold. A cover that needs more starts again, under the eye of Python.
QUICK_STEPS, QUICK_STEPS_PER_MEMBERSHIP, QUICK_DEPTH = 500_000, 200, 8
# The root of the tree is relaxed again while its bound rises by this much.
ROOT_GAIN = 0.125
# The memberships of a component whose tree search is worth compiling at once.
HEAVY_MEMBERSHIPS = 400
# The iterations of the relaxation between two restarts, which make a round.
ITERATIONS_PER_ROUND = 20
# The most rounds at one node of the tree.
ROUNDS_PER_NODE = 12
# The relaxation goes on while this many rounds like the last one would prune the node.
PATIENCE = 4
# How much longer the steps of the items' fractions are than those of the tests' prices.
PRIMAL_WEIGHT = 4.0

# For branching: the slack at which a test is no longer tight, and the reduced cost at which an item
# is no longer free.
TIGHT_SLACK, FREE_COST = 0.3, 0.25
# How much a high price adds to tightness, and a fraction near a half to freedom. Tune the two
# together, since each pass multiplies stiffness by about their ratio.
PRICE_TIGHTNESS, FRACTION_FREEDOM = 4.0, 6.0
# The passes of messages, and what an item and a test add to them on their own.
STIFFNESS_PASSES, LEAST_STIFFNESS, LEAST_GIVE = 3, 0.25, 0.25
# This is added to a fraction's distance from 0 and from 1, so that stiffness also ranks whole ones.
LEAST_MOVE = 1e-4

# The local search's steps, as a share of the tree's.
WALK_SHARE = 0.25
# It seldom gains after this many steps for each membership, so its share then falls towards this.
WALK_STEPS_PER_MEMBERSHIP, LATE_WALK_SHARE = 40_000, 0.06
# The steps of one swap of the local search, beside the items and memberships that it looks at.
STEPS_PER_SWAP = 300

# The steps of the tree search's first turn, and how much longer each turn is than the last.
FIRST_TURN_STEPS, TURN_GROWTH = 1e8, 3
# For CP-SAT's two methods, by unsatisfiable cores and by its relaxation with cuts: the steps of the
# first turn, and the share of the tree's turn that it gets while it gains and the tree is stuck.
TURNS_BY_CORES, TURNS_BY_CUTS = (3e8, 3.0), (7e7, 0.08)
# The share that either gets otherwise.
TRAILING_SHARE = 0.05
# The tree is stuck if it would need this many steps, at the pace at which it has been closing.
STUCK_TREE_STEPS = 3e11
# Both methods are first tried after a turn of the tree that is this long.
LONG_TURN_STEPS = 5e8
# A gap between the bounds that a tree seldom closes. The search by cores is then tried at once.
WIDE_GAP = 6
# CP-SAT's deterministic time for one step.
CPSAT_TIME_PER_STEP = 2e-9
# The memory that must be free for CP-SAT to get a turn: so much, and more for each membership.
CPSAT_BYTES, CPSAT_MEMBERSHIP_BYTES = 150e6, 2000

# The rest tunes the search for the most likely set.
# The messages of a belief propagation that is worth compiling at once.
HEAVY_MESSAGES = 3000
# The most passes of the reductions at one node.
REDUCTION_PASSES = 3
# A component of at most so many memberships first gets these steps of the search by tiers.
SMALL_PART_MEMBERSHIPS, SMALL_PART_STEPS = 500, 200_000
# That search gets these steps if there are negative tests and at most so many positive ones.
TIERED_STEPS, TIERED_POSITIVES = 5e9, 64
# The most that it gets, as a share of a limit in steps.
TIERED_SHARE = 0.9
# The steps in which to find where a sampler should start.
STARTING_STEPS = 2e8
# The iterations of the relaxation in a round, and the most rounds before items are decided.
LIKELIEST_ITERATIONS, LIKELIEST_ROUNDS = 20, 8
# The relaxation goes on while this many rounds like the last one would prune a node. At the root,
# it is this many runs of rounds.
LIKELIEST_PATIENCE, LIKELIEST_ROOT_PATIENCE = 4, 30
# How long the steps of the prices are at first, as a multiple of the cost for each positive test.
LIKELIEST_PRICE_WEIGHT = 3
# The most by which that length changes in one round, and in all.
BALANCE_STEP, MOST_BALANCE = 1.3, 30
# Given d and this many items, so many prices on an item are tried in place of d, with these steps.
PRICED_ITEMS, PRICES_TRIED, PRICED_STEPS = 1000, 6, 5e9
# The depths of the tree that keep a solution of the relaxation of their own.
GUESSES_KEPT = 8
# The local search's steps, as a share of the tree's.
DESCENT_SHARE = 0.1
# The steps of the tree's first turn, and the share of each turn that CP-SAT then gets.
LIKELIEST_TURN_STEPS, LIKELIEST_CPSAT_SHARE = 3e9, 0.5
# The steps that one node of SCIP's is taken to cost, for each membership.
SCIP_STEPS_PER_MEMBERSHIP = 1000
# If the root leaves under this share of the items open, they are split and searched afresh.
RESTART_SHARE = 0.8
