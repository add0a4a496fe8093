// After 0.3 s, Bokeh takes a held button for a long press, which neither clicks nor drags.
// A slow hand, or a busy browser, needs longer.
Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 1e9
