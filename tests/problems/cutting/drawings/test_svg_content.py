import math

import pytest
from support.drawings import read
from support.layouts import checked, plate

from designopt import InputError

PAGE = 'width="200mm" height="100mm" viewBox="0 0 400 200"'


def svg(body, page=PAGE):
    return f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>'.encode()


@pytest.mark.parametrize(
    ("body", "area"),
    [
        ('<rect width="100" height="60" rx="10"/>', 6000 - (4 - math.pi) * 100),
        ('<ellipse rx="50" ry="20" transform="skewX(30) rotate(20)"/>', 1000 * math.pi),
        ('<path d="M0 0h80v40a40 20 0 0 1-80 0z"/>', 3200 + 400 * math.pi),
        ('<path d="M0 0h80v40a40 20 0 0 0-80 0z" transform="scale(-1 1)"/>', 3200 - 400 * math.pi),
        ('<path d="M0 0Q30 60 60 0z"/>', 2 / 3 * 60 * 30),
        ('<path d="M0 0h90v90h-90z m10 10h20v20h-20z"/><circle cx="60" cy="60" r="9"/>', 7700 - 81 * math.pi),
        (
            '<symbol id="a"><polygon points="0,0 40,0 0,30"/></symbol>'
            '<use href="#a" x="99" transform="scale(2)"/>',
            2400,
        ),
    ],
)
def test_shapes_are_read_exactly_and_at_the_size_of_the_page(body, area):
    shape, warnings = read(svg(body))
    assert (shape.net_area, warnings) == (pytest.approx(area / 4, rel=1e-8), [])


def test_the_drawing_is_not_mirrored_and_named_groups_are_layers():
    marks = (
        '<g id="engrave"><circle cx="30" cy="170" r="5"/><text x="20" y="190" font-size="10">A1</text></g>'
    )
    shape, _ = read(svg(f'<polygon points="0,200 200,200 0,100"/>{marks}'))
    assert [edge.start for edge in shape.outline] == [0, 100, 50j]
    circle, text = shape.marks
    assert (shape.holes, circle.layer, text.text, text.at, text.along) == ((), "engrave", "A1", 10 + 5j, 3.5)


def test_pixels_are_no_unit():
    shape, (warning,) = read(svg('<rect width="30" height="20"/>', 'width="300" height="200"'))
    assert shape.sides == (30, 20) and "names no unit" in warning


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('<rect width="90" height="90"/><circle cx="9" cy="9" r="4,5"/>', "whose r is"),
        ('<g id="a"><use href="#a"/></g>', "once they are expanded"),
        ('<use href="other.svg#a"/>', "not in the file"),
        ('<image href="part.png"/>', "no lines or curves"),
        ("<rect", "damaged"),
    ],
)
def test_what_would_be_lost_is_refused(body, words):
    with pytest.raises(InputError, match=words):
        read(svg(body))


def test_our_own_svg_reads_back():
    result = checked(plate(diameter=4), (3, 3, 0))
    shape, _ = read(result.task.exports(result)[".svg"], layers=["items"])
    assert shape.net_area == pytest.approx(4 * math.pi)
