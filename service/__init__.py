"""The queue, its workers, the cache, saved runs and uploads. It knows no model by name."""
