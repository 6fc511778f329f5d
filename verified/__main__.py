from verified.cli import main

main()
