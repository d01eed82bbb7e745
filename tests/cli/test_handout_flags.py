from support.command import keelplan, small_plan


def test_one_run_writes_the_result_and_both_handouts(tmp_path):
    crews, client = tmp_path / "crews.html", tmp_path / "client.html"
    quick = "--start", "2027-03-01", "--runs", 100, "--cycles", 1, "--workers", 1
    handouts = "--look-ahead", crews, "--weeks", 6, "--client", client
    done = keelplan("run", small_plan(tmp_path / "tower.csv"), *quick, *handouts)
    assert done.returncode == 0, done.stderr
    assert "6 weeks: Mon 1 Mar to Sun 11 Apr 2027" in crews.read_text("utf-8")
    assert "Project finish" in client.read_text("utf-8")
    assert (tmp_path / "tower-result.xlsx").exists()


def test_the_clients_file_cannot_also_be_the_result(tmp_path):
    out = tmp_path / "out.html"
    done = keelplan("run", small_plan(tmp_path / "tower.csv"), "-o", out, "--client", out)
    assert (done.returncode, out.exists()) == (2, False)
    assert "another output too" in done.stderr
