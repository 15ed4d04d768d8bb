"""The times of a race as LaTeX tables, which need no package."""

import re
import unicodedata
from collections.abc import Sequence

from gbnn_graph._support.timings import TOO_CLOSE
from gbnn_graph.bench._tables import ENDINGS, Standings, digits, title

MARK = "% Made by gbnn-graph bench from results.csv, and replaced by the next race."
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SPELLINGS = {
    **{letter: rf"\{letter}" for letter in "&%$#_{}"},
    # In braces, since the line break before a row would take a bracket or a star as its own.
    **{letter: f"{{{letter}}}" for letter in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{c: rf"\{name}{{}}" for c, name in zip("ßæÆœŒøØłŁ", "ss ae AE oe OE o O l L".split(), strict=True)},  # noqa: SIM905
    **{
        letter: rf"$\{name}$"
        for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)
    },
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_ROWS_ON_A_PAGE = 50
_LETTER_POINTS, _GAP_POINTS = 6, 14  # a generous width for a character, and the room between two columns


def _spelled(letter: str) -> str:
    if letter in _SPELLINGS or " " <= letter <= "~":
        return _SPELLINGS.get(letter, letter)
    apart = unicodedata.normalize("NFD", letter)
    if apart[0].isascii() and apart[1:] in _ACCENTS:
        return rf"\{_ACCENTS[apart[1:]]}{{{apart[0]}}}"
    return rf"\texttt{{U+{ord(letter):04X}}}"


def escape(text: str) -> str:
    r"""Text as ASCII that LaTeX prints literally. What its standard fonts lack is given by its code point.

    >>> print(escape("p_hat300--3 é"))
    p\_hat300-{}-3 \'{e}
    """
    return re.sub("-(?=-)", "-{}", "".join(map(_spelled, unicodedata.normalize("NFC", text))))


def _cell(standings: Standings, instance: str, solver: str) -> str:
    summary = standings.cells.get((instance, solver))
    if summary is None or summary.solve_seconds is None:
        return rf"\textit{{{'not run' if summary is None else ENDINGS[summary.status]}}}"
    time, leaders = digits(1000 * standings.seconds[solver][instance]), standings.leaders[instance]
    if solver not in leaders:
        return time
    return rf"\textbf{{{time}}}" + r"\rlap{$^\dagger$}" * standings.is_close(instance)


def _caption(standings: Standings) -> str:
    caption = (
        f"{title(standings.question)}: search times in milliseconds. {standings.clocks()} The best is bold"
    )
    if any(map(standings.is_close, standings.instances)):
        caption += rf", and $\dagger$ marks a lead that is {TOO_CLOSE}"
    return rf"\caption{{{caption}." + (f" The limit is {standings.limit:g}~s.}}" if standings.limit else "}")


def _rows(standings: Standings) -> list[list[str]]:
    """The header, and a row for each instance."""
    return [
        ["Instance", *map(escape, standings.solvers)],
        *(
            [escape(instance), *(_cell(standings, instance, solver) for solver in standings.solvers)]
            for instance in standings.instances
        ),
    ]


def _table(standings: Standings, header: list[str], rows: list[list[str]]) -> list[str]:
    first, *rest = (" & ".join(row) + r" \\" for row in (header, *rows))
    return [
        *(r"\begin{table}[htbp]", r"\centering", _caption(standings), r"\smallskip"),
        rf"\begin{{tabular}}{{l{'r' * len(standings.solvers)}}}",
        *(r"\hline", first, r"\hline", *rest, r"\hline"),
        *(r"\end{tabular}", r"\end{table}"),
    ]


def _width_in_points(standings: Standings) -> int:
    """An estimate from above, which counts a command as one character."""
    columns = zip(*_rows(standings), strict=True)
    longest = (max(len(re.sub(r"\\[a-zA-Z]+|[{}]", "x", cell)) for cell in column) for column in columns)
    return sum(_LETTER_POINTS * letters + _GAP_POINTS for letters in longest)


def latex(everything: Sequence[Standings], document: bool) -> str:
    """A table for each question. A `document` has them on paper that is wide enough, and over pages."""
    lines = []
    for standings in everything:
        header, *rows = _rows(standings)
        # Cut by hand, since a longtable has its columns in line only after a second compilation.
        step = _ROWS_ON_A_PAGE if document else len(rows)
        for start in range(0, len(rows), step):
            lines += [r"\clearpage", r"\addtocounter{table}{-1}"] if start else []
            lines += _table(standings, header, rows[start : start + step])
    if document:
        width = min(max([500, *map(_width_in_points, everything)]) + 100, 14_000)  # PDF's widest page
        paper = rf"\usepackage[paperwidth={width}pt, paperheight=845pt, margin=50pt]{{geometry}}"
        preamble = [MARK, r"\documentclass{article}", paper]
        lines = [*preamble, r"\begin{document}", *lines, r"\end{document}"]
    return "".join(f"{line}\n" for line in lines)
