Strict = Annotated[
    bool, typer.Option("--strict", help="Stop with exit status 3 if any doubt is open.")
]
