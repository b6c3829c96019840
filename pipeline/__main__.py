from seafatigue.pipeline.cli import main

main()
