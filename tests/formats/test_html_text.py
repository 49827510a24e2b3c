"""HTML becomes text that says the same."""

import pytest

from connectors import formats, xml
from connectors.formats.values.html_text import without_html
from connectors.formats.values.text import paragraphs

DC = '<dc xmlns="http://purl.org/dc/elements/1.1/"><title>{0}</title><description>{0}</description><subject>{0}</subject><creator>{0}</creator></dc>'


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("10<sup>6</sup> m<SUP>-2</SUP> of CO<sub>2</sub>", "10⁶ m⁻² of CO₂"),
        ("10<sup>1.5</sup>, T<sub>max</sub>, e<sup>x</sup>, the 2<sup>nd</sup>", "10^(1.5), T_(max), e^x, the 2nd"),
        ("<jats:p>10<jats:sup><jats:italic>3</jats:italic></jats:sup></jats:p>", "10³"),
        ("<table>\n<tr><th>a<th>b\n<tr><td>12</td>\n<td><p>34</p></td></tr></table>", "a | b\n12 | 34"),
        ("<ol><li>Dry<li>Weigh</ol><ul>\n<li>Soil</li>\n</ul>", "1. Dry\n2. Weigh\n\n- Soil"),
        ('<a href="https://example.org/?a=1&amp;copy=2">here</a>', "here (https://example.org/?a=1&copy=2)"),
        ("<a href=https://example.org/>https://example.org</a>", "https://example.org"),
        ('<p><img src="https://example.org/map.png" alt="Map"></p>', "Map (https://example.org/map.png)"),
        ("<p><del>12</del> 13<style>p {}</style><!-- note --></p>", "[struck out: 12] 13"),
        ("<p>Named <site>_<year>.csv, if a < b</p>", "Named <site>_<year>.csv, if a < b"),
        ("First.&lt;br /&gt;Second.", "First.\nSecond."),
        ("Z&uuml;rich,&nbsp;4 &#176;C, R&amp;amp;D", "Zürich, 4 °C, R&D"),
        ("<p>Write &lt;br&gt; for a break</p>", "Write <br> for a break"),
        ("https://example.org/?a=1&copy=2 &notanentity; AT&T", "https://example.org/?a=1&copy=2 &notanentity; AT&T"),
        ("The </a> tag, and <b and c>", "The </a> tag, and <b and c>"),
        ("if a<b and c>d, <i>x</i>; x<p and q>y", "if a<b and c>d, x; x<p and q>y"),
        ("Z&uuml;rich, p < 0.05", "Zürich, p < 0.05"),
        ("&lt;p&gt;p < 0.05&lt;/p&gt;", "p < 0.05"),
        ("Z&amp;uuml;rich<br/>Bern", "Zürich\nBern"),
        ('10<span style="vertical-align: super">6</span> O<subscript>2</subscript>', "10⁶ O₂"),
        ("See <img src='https://example.org/map.png'>", "See https://example.org/map.png"),
        ("<ol start=5><li>Dry<li>Weigh</ol>", "5. Dry\n6. Weigh"),
        ("<b>" * 500 + "deep</b>", "deep"),
    ],
    ids=lambda text: text[:20],
)
def test_fragment(written, text):
    assert paragraphs(without_html(written)) == text


@pytest.mark.parametrize("written", [xml.escape("Z&uuml;rich 10<sup>6</sup>"), "Zürich 10<sup>6</sup>"])
def test_any_typed_field_is_read_alike_whether_its_html_is_escaped_or_inline(written):
    dataset = formats.read(DC.format(written).encode())
    assert {dataset.title, dataset.description, dataset.keywords[0].text, dataset.creators[0].name} == {"Zürich 10⁶"}


@pytest.mark.parametrize("escape", [xml.escape, str])
@pytest.mark.parametrize(
    ("formula", "text"),
    [
        ("<msup>\n <mn>10</mn>\n <mrow><mo>-</mo><mn>6</mn></mrow>\n</msup>", "10⁻⁶"),
        ('<m:msup xmlns:m="urn:m"><m:mn>10</m:mn><m:mn>6</m:mn></m:msup>', "10⁶"),
        ("<mn>3</mn><mfrac><mn>1</mn><mrow><mi>x</mi><mo>+</mo><mn>2</mn></mrow></mfrac>", "3(1/(x+2))"),
        ("<msup><mrow/><mn>14</mn></msup><mi>C</mi>", "¹⁴C"),
        ("<mmultiscripts><mi>U</mi><mprescripts/><none/><mn>235</mn></mmultiscripts>", "²³⁵U"),
        ("<msqrt><msubsup><mi>s</mi><mn>1</mn><mn>2</mn></msubsup></msqrt>", "√(s₁²)"),
        ("<semantics><msub><mi>O</mi><mn>2</mn></msub><annotation>O_2</annotation></semantics>", "O₂"),
    ],
)
def test_mathml_keeps_its_operands_apart(formula, text, escape):
    assert formats.read(DC.format(escape(f"Of <math>{formula}</math>")).encode()).title == f"Of {text}"
