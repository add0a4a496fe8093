"""The units that a site's file may be drawn in."""

USUAL_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
UNITS = USUAL_UNITS | {  # in metres
    **{"yd": 0.9144, "mi": 1609.344, "mil": 2.54e-5, "uin": 2.54e-8},
    **{"angstrom": 1e-10, "nm": 1e-9, "um": 1e-6, "dm": 0.1, "dam": 10.0, "hm": 100.0},
    **{"gm": 1e9, "au": 1.495978707e11, "ly": 9.4607304725808e15, "pc": 3.0856775814914e16},
}
# By a DXF's $INSUNITS. The last four are the US survey's, which are longer by two in a million.
DXF_UNITS = (
    *(None, "in", "ft", "mi", "mm", "cm", "m", "km", "uin", "mil", "yd", "angstrom", "nm", "um"),
    *("dm", "dam", "hm", "gm", "au", "ly", "pc", "ft", "in", "yd", "mi"),
)
