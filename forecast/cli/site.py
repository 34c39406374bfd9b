def site() -> None:
    raise NotImplementedError
