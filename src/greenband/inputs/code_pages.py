"""Tell the code page of a file that is not Unicode."""

CODE_PAGES = ("cp1252", "gb18030", "cp1250", "cp1251", "cp932", "cp949")


def likeliest_code_page(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best else None
