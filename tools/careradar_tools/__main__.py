from careradar_tools.cli import main

main()
