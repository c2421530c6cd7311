from primebook.cli import main

main(prog_name="primebook")
