"""`python -m valuenet.core.cli` is the `valuenet` command."""

from .entry import main

raise SystemExit(main())
