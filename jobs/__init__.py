"""Settings in, stored result out: queue, batches and the run store."""
