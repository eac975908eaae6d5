"""The cumulative Bernoulli models: each is one sequence of chances of finding a fault."""
