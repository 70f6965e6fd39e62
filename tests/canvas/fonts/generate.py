"""Writes blocks.ttf, a font whose glyphs are rectangles, so that tests know where its ink must be.

Needs fontTools. An em is 1,000 units, of which 800 are above the baseline.
"""

from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

# The character, the advance, and the bottom and top of a block that is 300 wide and starts at 0.
GLYPHS = {
    ".notdef": (None, 500, 0, 100),
    "space": (" ", 500, 0, 0),
    "A": ("A", 600, 0, 700),
    "V": ("V", 600, 0, 600),
    "f": ("f", 500, 0, 500),
    "i": ("i", 500, 0, 400),
    "f_i": (None, 700, 0, 800),
    "acute": ("\u0301", 0, 0, 100),
    "alef": ("\u05d0", 500, 0, 200),
    "bet": ("\u05d1", 500, 0, 300),
    "beh": ("\u0628", 500, 0, 200),
    "beh.init": (None, 500, 0, 500),
    "beh.fina": (None, 500, 0, 300),
}

FEATURES = """
languagesystem DFLT dflt; languagesystem latn dflt; languagesystem arab dflt;
markClass acute <anchor 0 0> @ABOVE;
feature kern { pos A V -200; } kern;
feature liga { sub f i by f_i; } liga;
feature mark { pos base V <anchor 0 700> mark @ABOVE; } mark;
feature init { sub beh by beh.init; } init;
feature fina { sub beh by beh.fina; } fina;
"""


def block(bottom, top):
    pen = TTGlyphPen(None)
    if top > bottom:
        pen.moveTo((0, bottom))
        for corner in [(0, top), (300, top), (300, bottom)]:
            pen.lineTo(corner)
        pen.closePath()
    return pen.glyph()


font = FontBuilder(1000)
font.setupGlyphOrder(list(GLYPHS))
font.setupCharacterMap({ord(glyph[0]): name for name, glyph in GLYPHS.items() if glyph[0]})
font.setupGlyf({name: block(*glyph[2:]) for name, glyph in GLYPHS.items()})
font.setupHorizontalMetrics({name: (glyph[1], 0) for name, glyph in GLYPHS.items()})
font.setupHorizontalHeader(ascent=800, descent=-200)
font.setupNameTable({"familyName": "Blocks", "styleName": "Regular"})
font.setupPost()
font.addOpenTypeFeatures(FEATURES)
font.save(Path(__file__).with_name("blocks.ttf"))
