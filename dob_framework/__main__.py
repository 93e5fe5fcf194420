import sys

from dob_framework.cli.main import main

sys.exit(main())
