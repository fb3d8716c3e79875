"""Lets `python -m valuenet.core.cli` run the `valuenet` command."""

from .entry import main

raise SystemExit(main())
