"""Which splits of a layer hold on vertices that did not suggest them. Here that layer is called the rows."""

__all__: list[str] = []
