"""`python -m valuenet.core.cli` is the `valuenet` command."""

from . import main

raise SystemExit(main())
