"""Plain arithmetic on a program: its scaling, its implied bounds, and the checks of any answer."""
