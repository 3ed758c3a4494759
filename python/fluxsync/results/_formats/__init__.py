"""One module per export format, each with `write(result, names, out, overwrite)`."""
