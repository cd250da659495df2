"""Census tables, and the studies whose starting population is synthesised from them."""
