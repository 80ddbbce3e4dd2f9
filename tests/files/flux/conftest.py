import openpyxl
import pytest

from verifier import load_flux


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("flux")


@pytest.fixture(scope="module")
def read(folder):
    def write_and_load(text, encoding="utf-8", **options):
        (folder / "f.csv").write_bytes(text.encode(encoding))
        return load_flux(folder / "f.csv", **options)

    return write_and_load


@pytest.fixture
def book(tmp_path):
    def write(*sheets):
        workbook = openpyxl.Workbook()
        for rows in sheets:
            sheet = workbook.create_sheet()
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "f.xlsx")
        return tmp_path / "f.xlsx"

    return write
