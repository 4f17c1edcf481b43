"""`python -m pgdae_pipeline.cli` is the same as `pgdae`."""

import sys

from pgdae_pipeline.cli.main import main

sys.exit(main())
