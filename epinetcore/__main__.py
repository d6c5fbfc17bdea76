from epinetcore.cli import main

main()
