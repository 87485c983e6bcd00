"""python3 -m mhdtools is the same as mhd-tools."""

import sys

from .cli import main

sys.exit(main())
