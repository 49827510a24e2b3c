import re
import subprocess

from tests.support.outside import tool


def test_litmus_passes_whole_and_again_over_what_it_left(user, collection, tmp_path):
    command = [tool("litmus"), "-k", f"{collection}/", user.username, user.password]
    for _ in range(2):
        report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace").stdout
        counts = re.findall(r"of (\d+) tests run: (\d+) passed", report)

        assert [sum(map(int, column)) for column in zip(*counts, strict=True)] == [104, 104], report
