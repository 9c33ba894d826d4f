from hxsim.cli import main

raise SystemExit(main())
