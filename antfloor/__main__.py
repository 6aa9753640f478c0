from antfloor.cli import main

main()
