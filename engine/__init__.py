"""Arrays in, arrays out: no Dash and no files."""
