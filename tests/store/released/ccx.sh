#!/bin/sh
# The same on every machine, as the fingerprint of ccx itself is not.
exec ccx "$@"
