"""The words that standard SQL, PostgreSQL, SQL Server, Oracle or a geodatabase reserves.

Only those that could be the name of a column are here.
"""

SQL_KEYWORDS = frozenset(
    """access add after all alter and any array as asc at audit authorization begin between both by
    case cast char check close cluster collate column comment commit condition constraint count
    create cross current cursor database date day decimal default delete desc distinct do double
    drop else end escape except exists external false fetch file filter float for foreign from full
    function grant group having hour identity in index initial inner insert integer intersect
    interval into is join key leading left level like limit lock long match max method min minus
    minute mode month natural new no none not null number of offset old on only open option or
    order outer over percent period plan position precision primary public range rank raw read real
    references right rollback row rows rule schema second select session set share size some start
    sum system table then time timestamp to top trailing trigger true type union unique unknown
    update user using value values view when where window with within year""".split()  # noqa: SIM905
)
