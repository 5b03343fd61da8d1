from tailquote_app.cli import main

main()
