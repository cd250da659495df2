"""The tables of a plan, as `docs/plans.md` describes them."""
