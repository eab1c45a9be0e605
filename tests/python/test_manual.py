"""The manual agrees with the program."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMANDS = ["apply", "fit", "predict", "eig", "svd", "sample", "mds", "dislocations"]
OURS = r"-(?:mat_fmm|pc_vecchia|krr|lra|grf|mds|dnet)_\w+"


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_library_options_are_those_of_help(command):
    shown = {}
    for name in COMMANDS:
        for line in command(f"{name} -help").stdout.splitlines():
            if found := re.match(rf"  ({OURS})\b.*\((\w+)\)$", line):
                shown[found[1]] = (found[2], line)
    rows = re.findall(rf"^\| `({OURS})` \|(.*?)\|(.*?)\|", page("options.md"), re.MULTILINE)
    assert {option for option, _, _ in rows} == set(shown)
    for option, setters, default in rows:
        setter, line = shown[option]
        assert f"`{setter}`" in setters
        if option.startswith("-mat_fmm") and default.strip() not in ("", "false"):
            value = re.search(r"<(?:now )?([^ >]*)", line)[1]
            assert value.replace("e-0", "e-") == default.strip(" `"), option


def test_command_options_are_those_of_help(command):
    usage = command("--help").stdout.split("It runs on any number of ranks")[0]
    shown = set(re.findall(r"(?<![\w-])--?[a-z]\w*", usage)) - {"-ksp_rtol"}
    section = page("options.md").split("## The command line")[1]
    assert set(re.findall(r"`(--?\w+)`", section)) == shown


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    for source in pages:
        prose = re.sub(r"```.*?```", "", source.read_text(encoding="utf-8"), flags=re.DOTALL)
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
            target = source.parent / name if name else source
            assert target.exists(), f"{source.name} links to {name}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
                assert anchor in anchors, f"{source.name} links to {name}#{anchor}"
