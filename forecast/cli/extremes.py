def extremes() -> None:
    raise NotImplementedError
